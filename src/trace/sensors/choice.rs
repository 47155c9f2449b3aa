//! Choosing the signal that the files share, and listing the others.

use super::offer::{Channel, MOST_COMPARED, Offer, UNNAMED};
use super::quantity::{self, TEMPERATURE};
use super::signal::{FOLLOWS_CLOSELY, Signal, is_reference_of};
use crate::format::list;
use crate::numeric::order::Order;
use crate::trace::error::quoted;
use crate::trace::value::name;
use crate::trace::value::unit::{self, Conversion};
use crate::trace::{ImportError, formats};

/// At most this many signals are weighed against each other.
const MOST_WEIGHED: usize = 40;

/// The signal that the user asks for, or else the one with the most to be said for it.
pub fn choose(wanted: Option<&str>, offers: &[Offer]) -> Result<Signal, ImportError> {
    let Some(wanted) = wanted.filter(|wanted| *wanted != "auto") else {
        let usual = Signal::new(usual(offers), offers);
        let mut names = on_offer(&usual, offers);
        // A particle counter lists PM1 first, but is bought and calibrated for the others.
        names[1..].order_by_key(|name| name == "PM1");
        let others = names.iter().skip(1).take(MOST_WEIGHED).map(|name| Signal::new(name, offers));
        // Thermometers come with every device. An instrument that has none is there for its own
        // signal, which is then what the table is about.
        let columns = |signal: &Signal| match offers {
            [only] if only.is_wide && signal.quantity.is_some() => signal.matching(only).len(),
            _ => 0,
        };
        let is_incidental = usual.quantity == Some(TEMPERATURE);
        let merit = |signal: &Signal| {
            (Merit::of(signal, offers), if is_incidental { columns(signal) } else { 0 })
        };
        let mut best = (merit(&usual), usual);
        for signal in others {
            let merit = merit(&signal);
            if merit > best.0 {
                best = (merit, signal);
            }
        }
        return Ok(best.1);
    };
    let signal = Signal::new(wanted, offers);
    let is_carried = |offer: &Offer| {
        !signal.matching(offer).is_empty()
            || offer.filled().count() == 1 && !signal.stand_ins(offer).is_empty()
    };
    match offers.first() {
        Some(first) if !offers.iter().any(is_carried) => {
            let known = list(&on_offer(&signal, offers)[1..], 12);
            let message =
                format!("it has no signal {}. Set signal to one of {known}.", quoted(wanted));
            Err(first.table.error(message))
        }
        _ => Ok(signal),
    }
}

/// The signal that is read unless another has more merit: the format's, else the columns with
/// names of their own, else temperature, else the first there is.
fn usual(offers: &[Offer]) -> &str {
    let of_format = |offer: &Offer| formats::find(offer.table.known()?)?.signal.as_deref();
    if let Some(signal) = offers.iter().find_map(of_format) {
        return signal;
    }
    let channels = || offers.iter().flat_map(|offer| &offer.channels);
    let is_array = |offer: &Offer| {
        offer.is_unnamed()
            && offer.channels.len() > 1
            && offer.with(Some(TEMPERATURE)).len() < 2
            && !is_one_logger(offer, offers)
    };
    let has_one_temperature =
        |offer: &Offer| offers.len() > 1 && offer.with(Some(TEMPERATURE)).len() == 1;
    if offers.iter().any(is_array) && !offers.iter().all(has_one_temperature) {
        return UNNAMED;
    }
    let is_value = |channel: &&Channel| name::folded(name::split_unit(&channel.name).0) == UNNAMED;
    let is_measured = |channel: &&Channel| channel.quantity.is_some_and(quantity::is_environmental);
    let of = |quantity: &str| channels().find(|channel| channel.quantity == Some(quantity));
    of(TEMPERATURE)
        .or_else(|| channels().find(is_value))
        .or_else(|| {
            channels().filter(is_measured).min_by_key(|channel| channel.quantity == Some("PM1"))
        })
        .or_else(|| offers.iter().find_map(first_varying))
        .or_else(|| channels().next())
        .map_or(UNNAMED, Channel::signal)
}

fn first_varying(offer: &Offer) -> Option<&Channel> {
    offer.filled().find(|channel| !offer.is_constant(channel))
}

/// Whether a file's columns are different signals under names that say nothing: other files have
/// the same header, and most columns neither read as the first does nor follow it.
fn is_one_logger(offer: &Offer, offers: &[Offer]) -> bool {
    let header = offer.table.sample().header();
    let mut alike = offers.iter().filter(|other| other.table.sample().header() == header);
    if alike.nth(1).is_none() || offer.table.is_named("value") {
        return false;
    }
    let unnamed: Vec<&Channel> = offer.with(None).into_iter().take(MOST_COMPARED).collect();
    let has_partner = |channel: &&&Channel| {
        let mut others = unnamed.iter().filter(|other| !channel.is_among(&[other]));
        others.any(|other| {
            offer.agrees(channel, &[other]) || offer.association(channel, other) >= FOLLOWS_CLOSELY
        })
    };
    2 * unnamed.iter().filter(has_partner).count() < unnamed.len()
}

/// What speaks for a signal, the weightiest first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    has_requested_column: bool,
    has_two_sensors: bool,
    is_environmental: bool,
    /// The files that carry it.
    files: usize,
    has_reference_column: bool,
    /// The sum of the files' [`Evidence`].
    evidence: usize,
    is_paired: bool,
}

/// Why a file is taken to carry a signal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    /// It has nothing else that could.
    Guess,
    Level,
    Unit,
    Name,
}

impl Merit {
    fn of(signal: &Signal, offers: &[Offer]) -> Self {
        let (mut merit, mut sensors) = (Self::default(), 0);
        let example = example(signal, offers);
        for offer in offers {
            let picked = signal.pick(offer, offers);
            let Some(evidence) = evidence(signal, offer, &picked, example) else { continue };
            let (references, own): (Vec<&Channel>, Vec<&Channel>) =
                picked.iter().copied().partition(|channel| channel.is_reference);
            // A reference that the user names is read with any signal, but speaks only for its own.
            let is_theirs = |reference: &&Channel| {
                reference.quantity.is_some() && reference.quantity == signal.quantity
                    || is_reference_of(&own, reference, offer)
            };
            let is_requested = |channel: &&Channel| channel.is_requested;
            merit.has_requested_column |=
                signal.matching(offer).iter().any(is_requested) && signal.quantity.is_some();
            merit.has_reference_column |= !own.is_empty() && references.iter().any(is_theirs);
            merit.files += 1;
            merit.evidence += evidence as usize;
            sensors += offer.sensors(&picked);
        }
        Self {
            has_two_sensors: sensors > 1,
            is_environmental: signal.quantity.is_none_or(quantity::is_environmental),
            is_paired: signal.is_paired,
            ..merit
        }
    }
}

/// The first channel whose name gives the signal, with its file.
fn example<'a>(signal: &Signal, offers: &'a [Offer]) -> Option<(&'a Offer, &'a Channel)> {
    offers.iter().find_map(|offer| Some((offer, *signal.matching(offer).first()?)))
}

/// Why `picked` would be the signal of `example`; `None` if nothing is picked or its unit denies it.
fn evidence(
    signal: &Signal,
    offer: &Offer,
    picked: &[&Channel],
    example: Option<(&Offer, &Channel)>,
) -> Option<Evidence> {
    /// Two sensors of one quantity read within this factor of each other, even uncalibrated.
    const ALIKE: f64 = 3.0;
    let own = picked.first()?;
    let is_in_file_name =
        signal.quantity.is_some() && quantity::of(offer.table.stem()) == signal.quantity;
    if !signal.matching(offer).is_empty() || is_in_file_name {
        return Some(Evidence::Name);
    }
    let Some((other, example)) = example else { return Some(Evidence::Guess) };
    let known = |channel: &Channel| channel.unit.as_deref().and_then(unit::known);
    if let (Some(from), Some(to)) = (known(own), known(example)) {
        let is_gas = |unit: &str| ["ppm", "ppb", "µg/m³", "mg/m³"].contains(&unit);
        if from == to || Conversion::between(from, to).is_some() {
            return Some(Evidence::Unit);
        }
        if !(["V", "mV"].contains(&from) || is_gas(from) && is_gas(to)) {
            return None;
        }
    }
    let levels = offer.common_level(picked).zip(other.level(example));
    let is_alike =
        levels.is_some_and(|(own, (other, _))| (1.0 / ALIKE..ALIKE).contains(&(own / other)));
    Some(if is_alike { Evidence::Level } else { Evidence::Guess })
}

/// The first file that is taken to carry the signal on no evidence, though the file that it is
/// compared with has other signals.
pub fn guessed<'a>(signal: &Signal, offers: &'a [Offer]) -> Option<&'a Offer> {
    let (other, channel) = example(signal, offers)?;
    other.filled().find(|rival| !rival.is_open() && rival.quantity != signal.quantity)?;
    offers.iter().find(|offer| {
        let picked = signal.pick(offer, offers);
        evidence(signal, offer, &picked, Some((other, channel))) == Some(Evidence::Guess)
    })
}

/// This signal, and then the others.
pub fn on_offer(signal: &Signal, offers: &[Offer]) -> Vec<String> {
    let mut names = vec![signal.name.as_str()];
    for offer in offers {
        let unnamed = offer.with(None);
        let has_own_reference = offer.is_wide
            && unnamed.len() > 1
            && unnamed.iter().any(|channel| channel.is_reference);
        let is_array = has_own_reference || offer.is_unnamed() && !is_one_logger(offer, offers);
        let (picked, is_header) = (signal.pick(offer, offers), signal.is_header(offer));
        for channel in offer.filled() {
            let is_read = channel.is_among(&picked);
            let is_sibling = is_header && channel.quantity == signal.quantity && !is_read;
            let name = match channel.quantity {
                None if is_read => continue,
                None if is_array => UNNAMED,
                None if offer.is_constant(channel) => continue,
                Some(_) if is_sibling => name::split_unit(&channel.name).0,
                _ => channel.signal(),
            };
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    names.into_iter().map(String::from).collect()
}
