//! Many short lists in one buffer. A `Vec` for each block or register would spend most of a pass in the allocator.

pub struct Lists<T> {
    /// Where each list starts, and then where the last ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Puts each item in the list with its number. Within a list, they keep their order.
    pub fn new(list_count: usize, numbered: Vec<(usize, T)>) -> Self {
        let mut starts = vec![0; list_count + 1];
        numbered.iter().for_each(|&(number, _)| starts[number] += 1);
        (0..list_count).for_each(|number| starts[number + 1] += starts[number]);
        // Each start is now the list's end, and moves down as the list is filled from the back.
        let mut items: Vec<T> = numbered.iter().map(|&(_, item)| item).collect();
        for &(number, item) in numbered.iter().rev() {
            starts[number] -= 1;
            items[starts[number] as usize] = item;
        }
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, number: usize) -> &[T] {
        &self.items[self.starts[number] as usize..self.starts[number + 1] as usize]
    }
}
