//! Transmissions in the form of the note's Table 4.

use crate::estimate::tdma::out_of_slot;
use crate::format;
use crate::lab::tdma::experiment::Experiment;
use crate::numeric::order::Order;
use crate::observation::Nodes;
use crate::observation::tdma::{Slot, Transmission};
use crate::scene::{Colour, Panel, Row, Table};
use crate::simulate::tdma::{Frame, Network};

pub const CAPTION: &str = "As in the note's Table 4: a row for each message, and the slot that each \
     node was in meanwhile. A dot is a node out of range. In sync, each row holds one number.";

/// Stands for a node that is out of the sender's range.
const OUT_OF_RANGE: &str = "·";

/// A simulation's table is as long as the note's Table 4, and as wide as its panel allows.
const ROWS: usize = 6;
const WIDTH: usize = 8;

/// The transmissions that led to the first violation, or else the latest ones.
pub fn panel(experiment: &Experiment, network: &Network) -> Panel {
    let neighbours = &experiment.scenario.neighbours;
    let (previous, frame, last) = match &network.violation {
        Some(violation) => (&violation.previous, &violation.frame, violation.sender),
        None => (&network.previous, &network.frame, neighbours.len() - 1),
    };
    let earlier = (0..neighbours.len()).map(|sender| (previous, sender));
    let sent = earlier.chain((0..=last).map(|sender| (frame, sender)));
    let row = |(frame, sender): (&Frame, usize)| frame.transmission(sender, &neighbours[sender]);
    let latest_first = sent.filter(|(frame, _)| frame.number > 0).rev().take(ROWS);
    let mut rows: Vec<Transmission> = latest_first.map(row).collect();
    rows.reverse();
    let title = match network.violation {
        Some(_) => format!("First violation: frame {}", format::count(frame.number)),
        None => "Slots: no violation so far".into(),
    };
    let table = table(&rows, &experiment.nodes, WIDTH);
    Panel::new("slots", title, 4, table).caption(CAPTION)
}

/// A row for each transmission and a column for each of at most `width` nodes, with every
/// violation flagged. The nodes shown are those that matter most to the last row.
pub fn table(rows: &[Transmission], nodes: &Nodes, width: usize) -> Table {
    let shown = columns(rows.last(), nodes.len(), width);
    let headings = std::iter::once("Sender").chain(shown.iter().map(|&node| nodes.id(node)));
    let row = |transmission: &Transmission| {
        let sender = transmission.sender();
        let slots = shown.iter().map(|&node| cell(transmission.slot_of(node)));
        let column = |node| shown.iter().position(|&shown| shown == node).map(|place| place + 1);
        Row {
            colour: Some(Colour::Node(sender)),
            flagged: out_of_slot(transmission).filter_map(column).collect(),
            ..Row::new(std::iter::once(nodes.id(sender).into()).chain(slots).collect())
        }
    };
    Table::new(&headings.collect::<Vec<_>>(), rows.iter().map(row).collect())
}

/// The nodes to show. The sender comes first, then the neighbours out of its slot, its other
/// neighbours, and the nearest of the rest.
pub fn columns(last: Option<&Transmission>, count: usize, width: usize) -> Vec<usize> {
    let mut shown: Vec<usize> = (0..count).collect();
    if let Some(last) = last {
        shown.order_by_cached_key(|&node| {
            let slot = last.slot_of(node);
            let in_slot = slot == Some(Slot::Active(last.slot()));
            (node != last.sender(), slot.is_none(), in_slot, node.abs_diff(last.sender()))
        });
    }
    shown.truncate(width);
    shown.sort_unstable();
    shown
}

pub fn cell(slot: Option<Slot>) -> String {
    match slot {
        Some(Slot::Active(slot)) => slot.to_string(),
        Some(Slot::Asleep) => "asleep".into(),
        Some(Slot::OtherFrame) => "other frame".into(),
        None => OUT_OF_RANGE.into(),
    }
}
