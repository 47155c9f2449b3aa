use std::cmp::Ordering;
use std::collections::HashMap;

use crate::numeric::order::Order;

/// The ids of a network's nodes. Records refer to a node by its index in this list.
///
/// ```
/// use motewise::observation::Nodes;
///
/// let mut nodes = Nodes::default();
/// assert_eq!(nodes.intern("kitchen"), 0);
/// assert_eq!(nodes.intern("hall"), 1);
/// assert_eq!(nodes.intern("kitchen"), 0);
/// assert_eq!(nodes.id(1), "hall");
/// ```
#[derive(Clone, Debug, Default, Eq)]
pub struct Nodes {
    ids: Vec<String>,
    indices: HashMap<String, usize>,
    /// The index that was last interned.
    latest: usize,
}

impl PartialEq for Nodes {
    fn eq(&self, other: &Self) -> bool {
        self.ids == other.ids
    }
}

impl Nodes {
    /// `count` nodes with the ids "1", "2" and so on.
    pub fn numbered(count: usize) -> Self {
        (1..=count).map(|number| number.to_string()).collect()
    }

    /// The index of `id`, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, id: &str) -> usize {
        // A log mostly repeats a node or takes the nodes in turn, and comparing beats hashing.
        let is_it =
            |&index: &usize| self.ids.get(index).is_some_and(|own| own.bytes().eq(id.bytes()));
        let foreseen = [self.latest, self.latest + 1].into_iter().find(is_it);
        self.latest = foreseen.unwrap_or_else(|| self.find_or_add(id));
        self.latest
    }

    fn find_or_add(&mut self, id: &str) -> usize {
        self.index(id).unwrap_or_else(|| {
            self.indices.insert(id.to_owned(), self.ids.len());
            self.ids.push(id.to_owned());
            self.ids.len() - 1
        })
    }

    /// The index of `id`, if the network has such a node.
    pub fn index(&self, id: &str) -> Option<usize> {
        self.indices.get(id).copied()
    }

    /// The id of the node at `index`.
    ///
    /// # Panics
    /// If `index` is not below [`len`](Self::len).
    pub fn id(&self, index: usize) -> &str {
        &self.ids[index]
    }

    /// All ids, by index.
    pub fn ids(&self) -> &[String] {
        &self.ids
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The same nodes in [natural order](natural_order), and the new index of each old one.
    pub fn sorted(&self) -> (Self, Vec<usize>) {
        let mut ids: Vec<&String> = self.ids.iter().collect();
        ids.order_by(|a, b| natural_order(a, b));
        let sorted: Self = ids.into_iter().collect();
        let moved = self.ids.iter().map(|id| sorted.indices[id]).collect();
        (sorted, moved)
    }
}

impl<S: AsRef<str>> FromIterator<S> for Nodes {
    fn from_iter<I: IntoIterator<Item = S>>(ids: I) -> Self {
        let mut nodes = Self::default();
        for id in ids {
            nodes.intern(id.as_ref());
        }
        nodes
    }
}

/// Orders ids as people do, with runs of digits compared as numbers: "mote2" before "mote10".
pub fn natural_order(a: &str, b: &str) -> Ordering {
    fn runs(id: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        id.as_bytes().chunk_by(|x, y| x.is_ascii_digit() == y.is_ascii_digit()).map(|run| {
            if run[0].is_ascii_digit() {
                let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
                (false, digits.len(), digits)
            } else {
                (true, 0, run)
            }
        })
    }
    runs(a).cmp(runs(b)).then_with(|| a.cmp(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_reads_digits_as_numbers() {
        let nodes: Nodes = ["m10", "9", "m2", "10", "m02"].into_iter().collect();
        let (sorted, moved) = nodes.sorted();
        assert_eq!(sorted.ids(), ["9", "10", "m02", "m2", "m10"]);
        assert_eq!(moved, [4, 0, 3, 1, 2]);
    }
}
