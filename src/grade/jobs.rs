//! Shares numbered pieces of work among a fixed number of threads.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Lancet's own compiler runs on these threads, and deep nesting needs as much stack as the main
/// thread has.
const STACK_BYTES: usize = 8 << 20;

/// Calls `work` with each number below `count`, at most `jobs` at a time. The numbers are started
/// in order.
pub fn for_each(jobs: usize, count: usize, work: impl Fn(usize) + Sync) {
    let next = AtomicUsize::new(0);
    let take_work = || work_until_done(&next, count, &work);
    thread::scope(|scope| {
        for _ in 1..jobs.min(count) {
            // If the system gives no more threads, those that there are do all the work.
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let _ = builder.spawn_scoped(scope, take_work);
        }
        take_work();
    });
}

/// What each thread does. `next` is the first number that no thread has taken.
fn work_until_done(next: &AtomicUsize, count: usize, work: &impl Fn(usize)) {
    loop {
        let number = next.fetch_add(1, Ordering::Relaxed);
        if number >= count {
            return;
        }
        work(number);
    }
}

/// What `work` gives for each item, in the items' order.
pub fn map<Item: Sync, Output: Send + Sync>(
    jobs: usize,
    items: &[Item],
    work: impl Fn(&Item) -> Output + Sync,
) -> Vec<Output> {
    let outputs: Vec<OnceLock<Output>> = items.iter().map(|_| OnceLock::new()).collect();
    for_each(jobs, items.len(), |number| {
        let _ = outputs[number].set(work(&items[number]));
    });
    outputs
        .into_iter()
        .filter_map(OnceLock::into_inner)
        .collect()
}
