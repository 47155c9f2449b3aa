//! The latest few of a stream, as a slice.

use std::ops::Deref;

/// Old items are moved out this many at a time, since each move copies all the rest.
const BATCH: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Window<T> {
    items: Vec<T>,
    /// The items before this place have left the window.
    start: usize,
    length: usize,
}

impl<T> Window<T> {
    /// An empty one that keeps at most `length` items.
    pub fn new(length: usize) -> Self {
        Self { items: Vec::new(), start: 0, length }
    }

    pub fn push(&mut self, item: T) {
        self.items.push(item);
        self.keep_latest(self.length);
    }

    pub fn keep_latest(&mut self, count: usize) {
        self.start = self.start.max(self.items.len().saturating_sub(count));
        if self.start >= BATCH {
            self.items.drain(..std::mem::take(&mut self.start));
        }
    }

    /// Starts afresh with a few items.
    pub fn replace(&mut self, items: Vec<T>) {
        (self.items, self.start) = (items, 0);
    }
}

impl<T> Deref for Window<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[self.start..]
    }
}
