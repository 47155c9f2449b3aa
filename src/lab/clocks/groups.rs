//! The groups of nodes that chains of events link, each keeping its colour as it grows.

use crate::observation::clocks::Event;

#[derive(Clone, Debug)]
pub struct Groups {
    /// For each node, its group; `None` while it is alone. Labels count up as groups form.
    labels: Vec<Option<usize>>,
    formed: usize,
    /// The nodes in an order that keeps each group together, and otherwise changes little.
    seats: Vec<usize>,
}

impl Groups {
    pub fn new(nodes: usize) -> Self {
        Self { labels: vec![None; nodes], formed: 0, seats: (0..nodes).collect() }
    }

    pub fn label(&self, node: usize) -> Option<usize> {
        self.labels[node]
    }

    pub fn seats(&self) -> &[usize] {
        &self.seats
    }

    pub fn connected(&self, a: usize, b: usize) -> bool {
        a == b || self.labels[a].is_some() && self.labels[a] == self.labels[b]
    }

    pub fn size(&self, node: usize) -> usize {
        (0..self.labels.len()).filter(|&other| self.connected(node, other)).count()
    }

    /// A node that has restarted is alone again.
    pub fn forget(&mut self, event: &Event) {
        event.restarted.iter().for_each(|&node| self.labels[node] = None);
    }

    /// Joins the groups of the nodes of `event`. The largest keeps its label.
    pub fn join(&mut self, event: &Event) {
        for pair in event.readings.windows(2) {
            let (a, b) = (pair[0].node, pair[1].node);
            if self.connected(a, b) {
                continue;
            }
            let (larger, smaller) = if self.size(b) > self.size(a) { (b, a) } else { (a, b) };
            self.seat_beside(smaller, larger);
            let label = self.labels[larger].unwrap_or(self.formed);
            self.formed = self.formed.max(label + 1);
            let joining = self.labels[smaller];
            for each in self.labels.iter_mut().filter(|each| each.is_some() && **each == joining) {
                *each = Some(label);
            }
            (self.labels[a], self.labels[b]) = (Some(label), Some(label));
        }
    }

    /// Moves the group of `guest` to the near side of that of `host`.
    fn seat_beside(&mut self, guest: usize, host: usize) {
        let seat = |node| self.seats.iter().position(|&seated| seated == node);
        let comes_from_before = seat(guest) < seat(host);
        let (guests, mut rest): (Vec<usize>, Vec<usize>) =
            self.seats.iter().partition(|&&node| self.connected(node, guest));
        let mut hosts = (0..rest.len()).filter(|&at| self.connected(rest[at], host));
        let at = if comes_from_before { hosts.next() } else { hosts.next_back().map(|at| at + 1) };
        let at = at.expect("the host has a seat");
        rest.splice(at..at, guests);
        self.seats = rest;
    }

    /// For each node, the first node of its group.
    pub fn firsts(&self) -> Vec<usize> {
        let mut first = vec![None; self.formed];
        let of = |(node, label): (usize, &Option<usize>)| {
            label.map_or(node, |label| *first[label].get_or_insert(node))
        };
        self.labels.iter().enumerate().map(of).collect()
    }
}

/// The groups numbered from 1 in the order of their first nodes, and how many there are.
pub fn numbered(firsts: &[usize]) -> (Vec<usize>, usize) {
    let (mut numbers, mut count) = (Vec::with_capacity(firsts.len()), 0);
    for (node, &first) in firsts.iter().enumerate() {
        count += usize::from(first == node);
        numbers.push(if first == node { count } else { numbers[first] });
    }
    (numbers, count)
}
