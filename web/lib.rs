//! The explorer as WebAssembly. `src/explore/page/worker.js` calls these functions.
//!
//! Only numbers can cross the border, so both sides use one buffer. The worker makes room in it,
//! writes a route, a line end and a body, and calls `answer`. The buffer then holds the reply.

use std::cell::RefCell;

use lancet::Explorer;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static EXPLORER: RefCell<Explorer> = RefCell::default();
}

#[unsafe(no_mangle)]
pub extern "C" fn make_room(length: usize) {
    BUFFER.set(vec![0; length]);
}

#[unsafe(no_mangle)]
pub extern "C" fn buffer_start() -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| buffer.as_mut_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn buffer_length() -> usize {
    BUFFER.with_borrow(Vec::len)
}

/// Gives whether the reply is JSON, and not the reason for a refusal.
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> bool {
    let bytes = BUFFER.take();
    let request = String::from_utf8_lossy(&bytes);
    let (route, body) = request.split_once('\n').unwrap_or((&request, ""));
    let result = EXPLORER.with_borrow_mut(|explorer| explorer.answer(route, body.as_bytes()));

    let is_answered = result.is_ok();
    let (Ok(reply) | Err(reply)) = result;
    BUFFER.set(reply.into_bytes());
    is_answered
}
