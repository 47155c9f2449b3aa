//! Which channels of a file carry a signal.

use super::offer::{Channel, MOST_COMPARED, Offer, Rows, UNNAMED};
use super::quantity;
use crate::Finding;
use crate::format::list;
use crate::numeric::order::Order;
use crate::trace::error::quoted;
use crate::trace::value::name;

/// Beside a lone instrument, a column is taken for a sensor if it follows it this closely.
const FOLLOWS: f64 = 0.6;
/// Among many sensors, a column that was left out is named if it follows them this closely.
pub const FOLLOWS_CLOSELY: f64 = 0.9;

/// A quantity or a column, as the setting `signal` names it.
pub struct Signal {
    pub name: String,
    pub quantity: Option<&'static str>,
    /// Whether the names in the files give it a sensor and something to compare that with.
    pub is_paired: bool,
}

impl Signal {
    pub fn new(name: &str, offers: &[Offer]) -> Self {
        let mut channels = offers.iter().flat_map(|offer| &offer.channels);
        let called = channels.find(|channel| channel.is_called(name));
        let quantity = called.map_or_else(|| quantity::of(name), |channel| channel.quantity);
        let mut signal = Self { name: name.into(), quantity, is_paired: true };
        let (mut sensors, mut has_follower) = (0, false);
        for offer in offers {
            let mut found = signal.matching(offer);
            if found.is_empty() {
                found = signal.stand_ins(offer);
            }
            sensors += offer.sensors(&found);
            has_follower |= found.iter().any(|channel| !channel.is_reference);
        }
        signal.is_paired = sensors > 1 && has_follower;
        signal
    }

    /// The channels of one file that are read.
    pub fn pick<'a>(&self, offer: &'a Offer, all: &[Offer]) -> Vec<&'a Channel> {
        let mut picked = self.matching(offer);
        let are_columns = offer.channels.iter().all(|channel| matches!(channel.rows, Rows::All));
        if are_columns && offer.table.is_named("value") && !self.is_header(offer) {
            // Named columns of several quantities are signals to choose from, if each can be used.
            let is_other = |channel: &Channel| {
                self.is_paired
                    && !picked.is_empty()
                    && !channel.is_open()
                    && !channel.is_among(&picked)
                    && channel.quantity != self.quantity
            };
            return offer.channels.iter().filter(|channel| !is_other(channel)).collect();
        }
        if picked.is_empty() {
            picked = self.stand_ins(offer);
        } else if !offer.is_wide {
            keep_one_reading(&mut picked);
        }
        let is_new = |channel: &&Channel| !channel.is_among(&picked);
        let belongs = |channel: &&Channel| {
            channel.is_requested || !picked.is_empty() && self.belongs(channel, &picked, offer, all)
        };
        let further: Vec<&Channel> = offer.channels.iter().filter(is_new).filter(belongs).collect();
        picked.extend(further);
        picked
    }

    /// Whether a channel whose name does not give this signal goes with those `picked`.
    fn belongs(
        &self,
        channel: &Channel,
        picked: &[&Channel],
        offer: &Offer,
        all: &[Offer],
    ) -> bool {
        if !matches!(channel.rows, Rows::All) {
            return false;
        }
        let is_candidate = self.name == UNNAMED || channel.quantity.is_none();
        if channel.is_reference && is_candidate {
            return is_reference_of(picked, channel, offer);
        }
        if self.is_header(offer) {
            return channel.is_reference && channel.quantity == self.quantity;
        }
        if !self.is_paired && channel.is_open() && !channel.is_blank {
            let is_only_other = offer.filled().count() == picked.len() + 1;
            // Ozone falls as NO2 rises, so a sensor of either follows both.
            let follows = || {
                let own = offer.association(channel, picked[0]);
                let mut rivals =
                    offer.filled().filter(|other| !other.is_open() && !other.is_among(picked));
                own >= FOLLOWS && rivals.all(|rival| offer.association(channel, rival) <= own)
            };
            // Beside an instrument that is no reference, a voltage is likelier that of its battery,
            // and a column on another scale another signal of the same station.
            return match picked[0].is_reference {
                true => is_only_other || follows(),
                false if channel.quantity.is_some() => false,
                false => is_only_other || follows() && offer.is_on_scale(channel, picked[0]),
            };
        }
        let header = offer.table.sample().header();
        let alike = all.iter().filter(|other| other.table.sample().header() == header);
        // A temperature may read like the sensors beside a reference, but it does not follow that.
        let reference = picked.iter().find(|own| own.is_reference && channel.quantity.is_some());
        is_candidate
            && reference.is_none_or(|reference| offer.association(channel, reference) >= FOLLOWS)
            && offer.is_wide
            && (self.name == UNNAMED || !offer.is_constant(channel))
            && picked.len() > 1
            && alike.take(MOST_COMPARED).any(|other| other.agrees(channel, picked))
    }

    /// The channels whose names give this signal.
    pub fn matching<'a>(&self, offer: &'a Offer) -> Vec<&'a Channel> {
        let called: Vec<&Channel> =
            offer.channels.iter().filter(|channel| channel.is_called(&self.name)).collect();
        let wanted = name::words(&self.name);
        let has_words = |channel: &&Channel| {
            wanted.iter().all(|word| name::words(&channel.name).contains(word))
        };
        match self.quantity {
            _ if self.is_header(offer) => called,
            None if self.name == UNNAMED => offer.with(None),
            None => offer.channels.iter().filter(has_words).collect(),
            quantity => {
                // Of several readings by one node, the one that is called so comes first.
                let mut found = offer.with(quantity);
                found.order_by_key(|channel| !offer.is_wide && !channel.is_among(&called));
                found
            }
        }
    }

    /// What a file must mean, when none of its names gives this signal: its one column or, if the
    /// signal would otherwise have nothing to compare, those whose names leave their meaning open.
    pub fn stand_ins<'a>(&self, offer: &'a Offer) -> Vec<&'a Channel> {
        let is_whole = |channel: &&Channel| matches!(channel.rows, Rows::All);
        let filled: Vec<&Channel> = offer.filled().filter(is_whole).collect();
        match filled[..] {
            [only] if self.name == UNNAMED => vec![only],
            _ if self.quantity.is_none() => Vec::new(),
            [only] if only.quantity.is_none() || only.is_open() && !self.is_paired => vec![only],
            _ if self.is_paired => Vec::new(),
            _ => {
                let unnamed = offer.with(None).into_iter().filter(is_whole);
                let most = if offer.is_wide { usize::MAX } else { 1 };
                unnamed.filter(|channel| !channel.is_blank).take(most).collect()
            }
        }
    }

    /// Whether the signal names one channel of this file, and not a quantity.
    pub fn is_header(&self, offer: &Offer) -> bool {
        let is_quantity = |quantity: &str| name::folded(quantity) == name::folded(&self.name);
        self.name != UNNAMED
            && !self.quantity.is_some_and(is_quantity)
            && offer.channels.iter().any(|channel| channel.is_called(&self.name))
    }

    /// A finding about channels that were not `picked`, although they may carry this signal too.
    pub fn passed_over(&self, offer: &Offer, picked: &[&Channel]) -> Option<Finding> {
        let (first, file) = (picked.first()?, &offer.table.name);
        let is_new = |channel: &&Channel| !channel.is_among(picked);
        let names = |channels: Vec<&Channel>| {
            let names: Vec<String> = channels.iter().map(|channel| quoted(&channel.name)).collect();
            (!names.is_empty()).then(|| list(&names, 6))
        };
        if !offer.is_wide {
            let others = names(self.matching(offer).into_iter().filter(is_new).collect())?;
            let read = quoted(&first.name);
            let text = format!("{file}: {read} was read, and not {others}. Set signal to choose.");
            return Some(Finding::warning("column_not_read", text));
        }
        let is_near = |channel: &&Channel| match channel.quantity {
            None => offer.is_on_scale(channel, first),
            Some(_) => self.name == UNNAMED && offer.association(channel, first) >= FOLLOWS_CLOSELY,
        };
        let near = offer.channels.iter().filter(is_new).filter(is_near);
        let near = names(near.filter(|_| picked.len() > 1 && !self.is_header(offer)).collect())?;
        let text = format!(
            "{file}: left out {near}, which read unlike the other sensors. To take such a column \
             in, name it as the reference, or name all the columns of readings (column.value)."
        );
        Some(Finding::warning("column_left_out", text))
    }
}

/// Whether a reference whose name does not settle it is that of the `picked` channels.
pub fn is_reference_of(picked: &[&Channel], reference: &Channel, offer: &Offer) -> bool {
    /// Another channel claims a reference if it follows it better by this much.
    const CLEARLY: f64 = 0.1;
    let followed = |reference: &Channel| {
        let each = picked.iter().take(MOST_COMPARED).map(|own| offer.association(own, reference));
        each.fold(0.0, f64::max)
    };
    let own = followed(reference);
    let mut others = offer.filled().filter(|other| !other.is_among(picked));
    match reference.quantity {
        // Of a station's references for several quantities, the one that the sensors follow.
        Some(quantity) => others.all(|other| {
            let is_rival = other.is_reference && other.quantity.is_some_and(|it| it != quantity);
            !is_rival || followed(other) < own
        }),
        None => others
            .all(|other| other.is_reference || offer.association(other, reference) < own + CLEARLY),
    }
}

/// One node has one reading of a signal. A reference beside it is kept, and so is the second
/// counter of a particle sensor that has two.
fn keep_one_reading(found: &mut Vec<&Channel>) {
    let first = *found.iter().find(|channel| !channel.is_reference).unwrap_or(&found[0]);
    let without_letter = |channel: &Channel| {
        let mut words = name::words(&channel.name);
        words.retain(|word| word != "a" && word != "b");
        words
    };
    let is_twin = |channel: &Channel| {
        first.quantity.is_some_and(|quantity| quantity.starts_with("PM"))
            && without_letter(channel) == without_letter(first)
    };
    found.retain(|channel| channel.is_among(&[first]) || channel.is_reference || is_twin(channel));
}

impl Offer {
    /// The fewest sensors that these channels can be expected to give.
    pub fn sensors(&self, channels: &[&Channel]) -> usize {
        let count = |channel: &&Channel| match &channel.rows {
            Rows::Nodes(ids) => ids.len(),
            _ if !self.nodes.is_empty() && !channel.is_of_one_node => 2,
            _ => 1,
        };
        channels.iter().map(count).sum()
    }
}
