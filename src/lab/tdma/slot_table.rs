//! Transmissions in the form of the note's Table 4, and a violation in words.

use super::style;
use crate::estimate::tdma::out_of_slot;
use crate::observation::Nodes;
use crate::observation::tdma::{Slot, Transmission};
use crate::scene::{Colour, Row, Table};

pub const CAPTION: &str = "As in the note's Table 4: a row for each message, and the slot that each \
     node was in meanwhile. A dot is a node out of range. In sync, each row holds one number.";

/// Stands for a node that is out of the sender's range.
const OUT_OF_RANGE: &str = "·";

/// A row for each transmission and a column for each of at most `width` nodes, with every
/// violation flagged. The nodes shown are those that matter most to the last row.
pub fn table(rows: &[Transmission], nodes: &Nodes, width: usize) -> Table {
    let shown = columns(rows.last(), nodes.len(), width);
    let headings = std::iter::once("Sender").chain(shown.iter().map(|&node| nodes.id(node)));
    let row = |transmission: &Transmission| {
        let sender = transmission.sender();
        let slots = shown.iter().map(|&node| cell(slot_of(transmission, node)));
        let column = |node| shown.iter().position(|&shown| shown == node).map(|place| place + 1);
        Row {
            colour: Some(Colour::Node(sender)),
            flagged: out_of_slot(transmission).filter_map(column).collect(),
            ..Row::new(std::iter::once(nodes.id(sender).into()).chain(slots).collect())
        }
    };
    Table::new(&headings.collect::<Vec<_>>(), rows.iter().map(row).collect())
}

/// "node 2 was in slot 0 while node 1 sent in slot 1", or `None` if the invariant holds.
pub fn violation_in_words(transmission: &Transmission, nodes: &Nodes) -> Option<String> {
    let offenders: Vec<usize> = out_of_slot(transmission).collect();
    let first = slot_of(transmission, *offenders.first()?)?;
    let place = match first {
        _ if offenders.iter().any(|&node| slot_of(transmission, node) != Some(first)) => {
            "out of step".into()
        }
        Slot::Active(slot) => format!("in slot {slot}"),
        Slot::Asleep => "asleep".into(),
        Slot::OtherFrame => "in another frame".into(),
    };
    Some(format!(
        "{} {} {place} while node {} sent in slot {}",
        style::named(&offenders, nodes),
        if offenders.len() == 1 { "was" } else { "were" },
        nodes.id(transmission.sender()),
        transmission.slot(),
    ))
}

/// The sender first, then the offenders, its other neighbours and the nearest of the rest.
pub fn columns(last: Option<&Transmission>, count: usize, width: usize) -> Vec<usize> {
    let mut shown: Vec<usize> = (0..count).collect();
    if let Some(last) = last {
        shown.sort_by_cached_key(|&node| {
            let slot = slot_of(last, node);
            let in_slot = slot == Some(Slot::Active(last.slot()));
            (node != last.sender(), slot.is_none(), in_slot, node.abs_diff(last.sender()))
        });
    }
    shown.truncate(width);
    shown.sort_unstable();
    shown
}

/// The slot that `node` was in, or `None` if it is out of range.
pub fn slot_of(transmission: &Transmission, node: usize) -> Option<Slot> {
    if node == transmission.sender() {
        return Some(Slot::Active(transmission.slot()));
    }
    transmission.neighbours().iter().find(|(other, _)| *other == node).map(|&(_, slot)| slot)
}

pub fn cell(slot: Option<Slot>) -> String {
    match slot {
        Some(Slot::Active(slot)) => slot.to_string(),
        Some(Slot::Asleep) => "asleep".into(),
        Some(Slot::OtherFrame) => "other frame".into(),
        None => OUT_OF_RANGE.into(),
    }
}
