//! The cells of one row.

use crate::trace::bytes::search::{first_blank, first_of};

/// The trimmed cells of one line, in storage that the next line reuses.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    text: String,
    spans: Vec<(usize, usize)>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The cell at `index`, which is empty past the end of a short row.
    #[inline]
    pub fn get(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |&(start, end)| &self.text[start..end])
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Puts the cell at `order[i]` in place i.
    pub fn reorder(&mut self, order: &[usize]) {
        self.spans =
            order.iter().map(|&index| self.spans.get(index).copied().unwrap_or_default()).collect();
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
    }

    /// Takes the cells of `other`, keeping its own storage.
    pub fn copy(&mut self, other: &Self) {
        self.text.clone_from(&other.text);
        self.spans.clone_from(&other.spans);
    }

    /// Drops cells from the end, or adds empty ones, until there are `width`.
    pub fn resize(&mut self, width: usize) {
        self.spans.resize(width, (0, 0));
    }

    pub fn push(&mut self, cell: &str) {
        self.set(self.len(), cell);
    }

    pub fn set(&mut self, index: usize, cell: &str) {
        if self.len() <= index {
            self.spans.resize(index + 1, (0, 0));
        }
        let start = self.text.len();
        self.text.push_str(cell.trim());
        self.spans[index] = (start, self.text.len());
    }

    /// Adds the cells of a `line` that has no quotes.
    #[inline]
    pub(super) fn push_delimited(&mut self, line: &str, delimiter: u8) {
        let (base, bytes) = (self.text.len(), line.as_bytes());
        self.text.push_str(line);
        let mut start = 0;
        while start <= bytes.len() {
            let end = first_of(line, start, [delimiter]);
            let is_bare = |edge: Option<&u8>| edge.is_none_or(u8::is_ascii_graphic);
            let cell = &bytes[start..end];
            if is_bare(cell.first()) && is_bare(cell.last()) {
                self.spans.push((base + start, base + end));
            } else {
                let cell = line[start..end].trim_start();
                let start = base + end - cell.len();
                self.spans.push((start, start + cell.trim_end().len()));
            }
            start = end + 1;
        }
    }

    /// Adds the words of `line`. Quotes keep several together.
    pub(super) fn push_words(&mut self, line: &str) {
        let (base, bytes) = (self.text.len(), line.as_bytes());
        self.text.push_str(line);
        let mut at = 0;
        while at < bytes.len() {
            let start = at;
            if bytes[at] <= b' ' {
                at += 1;
            } else if bytes[at] == b'"'
                && let Some(length) = memchr::memchr(b'"', &bytes[at + 1..])
            {
                self.spans.push((base + at + 1, base + at + 1 + length));
                at += length + 2;
            } else {
                at = first_blank(line, at);
                self.spans.push((base + start, base + at));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest::proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn lines_are_split_as_the_standard_library_splits_them(line in "[a1.,, é\u{a0}\t-]{0,40}") {
            let mut cells = Cells::default();
            cells.push_delimited(&line, b',');
            assert!(cells.iter().eq(line.split(',').map(str::trim)));
            cells.clear();
            cells.push_words(&line);
            assert!(cells.iter().eq(line.split_ascii_whitespace()));
        }
    }
}
