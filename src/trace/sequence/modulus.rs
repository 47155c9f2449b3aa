//! Finding where counters wrap, from the sizes of their falls.

use super::Track;
use crate::numeric::stats;
use crate::trace::Decimal;

/// A modulus within this share of a power of two or ten is that power. A guide whose rate is a
/// little off puts the estimate that far out, however small its jitter.
const SNAP: f64 = 1e-5;

/// A measured modulus is believed to lie within this many times the scatter of the falls.
const SCATTERS: f64 = 4.0;

/// A number is too round to be chance if its last digit is this many times its uncertainty.
const ROUNDNESS: f64 = 50.0;

/// The share of readings that may be wild, and so lie above the modulus.
const WILD_SHARE: f64 = 0.01;

/// `value` plus the multiple of `modulus` that brings it nearest to `expected`.
pub fn nearest(value: Decimal, expected: Decimal, modulus: Decimal) -> Decimal {
    let modulus = modulus.0.max(1);
    let turns = (expected - value + Decimal(modulus / 2)).0.div_euclid(modulus);
    value + Decimal(turns.saturating_mul(modulus))
}

/// The least power of two above `largest`.
pub fn binary_above(largest: Decimal) -> Decimal {
    let whole = (largest.0 / Decimal::ONE.0).max(0).unsigned_abs();
    Decimal(((whole + 1).next_power_of_two() as i128).saturating_mul(Decimal::ONE.0))
}

/// The largest power of ten, up to `coarsest`, of which all `readings` are multiples.
pub fn last_digit(readings: impl Iterator<Item = Decimal>, coarsest: Decimal) -> Decimal {
    readings.fold(coarsest, digit_with)
}

/// The same for one reading. `digit` is the coarsest that the others allow.
#[inline]
pub fn digit_with(mut digit: Decimal, reading: Decimal) -> Decimal {
    while !reading.is_multiple_of(digit) {
        digit.0 /= 10;
    }
    digit
}

/// A fall of a counter, taken as a wrap.
struct Fall {
    /// The modulus that would explain it, and how far off that may be.
    size: f64,
    tolerance: f64,
    /// The step that was expected, and the counter's jitter.
    step: f64,
    jitter: f64,
    /// The guide before and after it.
    from: f64,
    to: f64,
}

impl Fall {
    fn fits(&self, modulus: Decimal) -> bool {
        (modulus.to_f64() - self.size).abs() <= self.tolerance
    }
}

/// The one modulus at which all of `tracks` wrap, if they do. A single fall shows a power of two or
/// of ten, or a very round number. Equal falls at different times show any number.
pub(super) fn infer(tracks: &[Track]) -> Option<Decimal> {
    let readings = tracks.iter().flat_map(|track| &track.readings);
    let mut readings: Vec<f64> = readings.map(|reading| reading.to_f64()).collect();
    // A signed counter spans zero.
    let lowest = stats::quantile(&mut readings, WILD_SHARE)?.min(0.0);
    let range = stats::quantile(&mut readings, 1.0 - WILD_SHARE)? - lowest;
    let falls: Vec<Fall> =
        tracks.iter().flat_map(falls).filter(|it| it.size > range / 2.0).collect();
    let digit = tracks.iter().map(|track| track.digit).min()?;

    let mut sizes: Vec<f64> = falls.iter().map(|fall| fall.size).collect();
    let (estimate, spread) = stats::median_and_sd(&mut sizes)?;
    let scatter = falls.iter().map(|fall| fall.jitter).fold(spread, f64::max);
    let power = best_power(&falls, range, digit);
    let is_near =
        |power: &Decimal| (power.to_f64() - estimate).abs() <= SCATTERS * scatter + SNAP * estimate;
    let measured = || {
        let (modulus, place) = roundest(estimate, scatter, falls.len(), digit)?;
        let fitting = || falls.iter().filter(|fall| fall.fits(modulus));
        // Clocks that restart together fall by equal amounts too, but all at one time.
        let first_end = fitting().map(|fall| fall.to).reduce(f64::min)?;
        let recurs = fitting().any(|fall| fall.from >= first_end);
        let is_round = fitting().any(|fall| place >= ROUNDNESS * (scatter + fall.step));
        (modulus.to_f64() > range && (recurs || is_round)).then_some(modulus)
    };
    power.filter(is_near).or_else(measured).or(power)
}

fn falls(track: &Track) -> impl Iterator<Item = Fall> + '_ {
    (1..track.readings.len()).filter_map(|index| {
        let drop = (track.readings[index - 1] - track.readings[index]).to_f64();
        let step = track.expected(index - 1, index);
        (drop > 0.0).then(|| Fall {
            size: drop + step,
            tolerance: track.tolerance(step),
            step,
            jitter: track.jitter,
            from: track.guide[index - 1],
            to: track.guide[index],
        })
    })
}

/// The power of two or ten above `range` that fits the most falls. Milliseconds may be written as
/// seconds, so the powers of two are also taken in the last `digit`. Of equals, the binary one wins.
fn best_power(falls: &[Fall], range: f64, digit: Decimal) -> Option<Decimal> {
    let largest = falls.iter().map(|fall| fall.size + fall.tolerance).fold(0.0, f64::max);
    let powers =
        [(digit, 10), (digit, 2), (Decimal::ONE, 2)].into_iter().flat_map(|(unit, base)| {
            std::iter::successors(Some(unit), move |power| power.0.checked_mul(base).map(Decimal))
                .skip_while(|power| power.to_f64() <= range)
                .take_while(|power| power.to_f64() <= largest)
        });
    let votes = |power: Decimal| falls.iter().filter(|fall| fall.fits(power)).count();
    let voted = powers.map(|power| (votes(power), power)).filter(|&(votes, _)| votes > 0);
    voted.max_by_key(|&(votes, _)| votes).map(|(_, power)| power)
}

/// The roundest number that the `estimate` from so many `falls` allows, and its last digit.
fn roundest(estimate: f64, scatter: f64, falls: usize, digit: Decimal) -> Option<(Decimal, f64)> {
    let exact = Decimal::from_f64(estimate)?;
    let standard_error = scatter / (falls as f64).sqrt();
    let places = std::iter::successors(Some(digit), |place| {
        (place.0 <= exact.0 / 10).then(|| Decimal(place.0 * 10))
    });
    let rounded = places.map(|place| (nearest(Decimal(0), exact, place), place));
    let allowed = rounded.filter(|&(modulus, place)| {
        let is_round = place.to_f64() >= ROUNDNESS * scatter;
        let reach = if is_round { SCATTERS * scatter } else { standard_error };
        place == digit || (modulus - exact).to_f64().abs() <= reach.max(digit.to_f64() / 2.0)
    });
    allowed.last().map(|(modulus, place)| (modulus, place.to_f64()))
}
