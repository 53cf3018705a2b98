//! Many short lists in one buffer. A `Vec` for each block or register would spend most of a pass
//! in the allocator.
//!
//! The lists `[a, b]`, `[]` and `[c]` are kept as the items `[a, b, c]` and the starts
//! `[0, 2, 2, 3]`. They are put in place by a counting sort.

pub struct Lists<T> {
    /// Where each list starts, and then where the last ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Puts each item in the list with its number. Within a list, they keep their order.
    pub fn new(list_count: usize, numbered: Vec<(usize, T)>) -> Self {
        // Count the items of each list, and add the counts up to find where each list ends.
        let mut starts = vec![0; list_count + 1];
        for &(number, _) in &numbered {
            starts[number] += 1;
        }
        for number in 0..list_count {
            starts[number + 1] += starts[number];
        }

        // Fill each list from the back, which moves its entry down from its end to its start.
        let mut items: Vec<T> = numbered.iter().map(|&(_, item)| item).collect();
        for &(number, item) in numbered.iter().rev() {
            starts[number] -= 1;
            items[starts[number] as usize] = item;
        }
        Self { starts, items }
    }

    pub fn total_length(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn of(&self, number: usize) -> &[T] {
        &self.items[self.starts[number] as usize..self.starts[number + 1] as usize]
    }
}
