//! Numbers that keep every digit of a timestamp.

use std::ops::{Add, Sub};

/// An exact number of billionths, so that seconds since any epoch keep their nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal(pub i128);

const PLACES: i32 = 9;
const POWERS_OF_TEN: [u64; PLACES as usize + 1] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];

/// Beyond any 64-bit counter, and small enough that sums of many values cannot overflow.
const LARGEST: i128 = 10_i128.pow(30);

impl Decimal {
    pub const ONE: Self = Self(1_000_000_000);

    pub const fn whole(number: i64) -> Self {
        Self(number as i128 * Self::ONE.0)
    }

    /// The decimal nearest to `number`, if that is finite and in range.
    pub fn from_f64(number: f64) -> Option<Self> {
        let whole = number.trunc();
        let billionths = || whole as i128 * Self::ONE.0 + ((number - whole) * 1e9).round() as i128;
        (number.abs() * 1e9 < LARGEST as f64).then(|| Self(billionths()))
    }

    pub fn to_f64(self) -> f64 {
        const ONE: i64 = Decimal::ONE.0 as i64;
        // Most values fit 64 bits, which divide many times as fast.
        match i64::try_from(self.0) {
            Ok(short) => (short / ONE) as f64 + (short % ONE) as f64 / 1e9,
            Err(_) => (self.0 / Self::ONE.0) as f64 + (self.0 % Self::ONE.0) as f64 / 1e9,
        }
    }

    pub fn is_whole(self) -> bool {
        self.is_multiple_of(Self::ONE)
    }

    /// `step` is positive.
    #[inline]
    pub fn is_multiple_of(self, step: Self) -> bool {
        match (i64::try_from(self.0), i64::try_from(step.0)) {
            (Ok(short), Ok(step)) => short % step == 0,
            _ => self.0 % step.0 == 0,
        }
    }

    /// Reads `-12.5` or `1.7e9`, rounding to nine places.
    #[inline]
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_plain(text.as_bytes()).or_else(|| Self::parse_any(text))
    }

    /// The usual stamp, which has no sign or exponent and needs no rounding.
    #[inline]
    fn parse_plain(text: &[u8]) -> Option<Self> {
        const MOST_DIGITS: usize = u64::MAX.ilog10() as usize;
        let (whole, length) = leading_digits(text);
        let (fraction, places) = match &text[length..] {
            [] => (0, 0),
            [b'.', rest @ ..] => Some(leading_digits(rest)).filter(|it| it.1 == rest.len())?,
            _ => return None,
        };
        let missing = (PLACES as usize).checked_sub(places)?;
        let billionths = || fraction * POWERS_OF_TEN[missing];
        (1..=MOST_DIGITS)
            .contains(&length)
            .then(|| Self(i128::from(whole) * Self::ONE.0 + i128::from(billionths())))
    }

    fn parse_any(text: &str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, i32::from(exponent.parse::<i16>().ok()?)),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        // The number of digits still to come that are worth a billionth or more.
        let mut wanted = i32::try_from(whole.len()).ok()? + exponent + PLACES;
        let mut value: i128 = 0;
        for byte in whole.bytes().chain(fraction.bytes()) {
            let digit = i128::from(char::from(byte).to_digit(10)?);
            match wanted {
                1.. if value >= LARGEST => return None,
                1.. => value = value * 10 + digit,
                0 if digit >= 5 => value += 1,
                _ => {}
            }
            wanted -= 1;
        }
        if wanted > 0 && value != 0 {
            value = value.checked_mul(10_i128.checked_pow(wanted.unsigned_abs())?)?;
        }
        (value < LARGEST).then(|| Self(if mantissa.starts_with('-') { -value } else { value }))
    }
}

/// The value of the digits that `text` begins with, which wraps if they are many, and their number.
#[inline]
fn leading_digits(text: &[u8]) -> (u64, usize) {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold((0, 0), |(value, length), byte| {
        (value.wrapping_mul(10).wrapping_add(u64::from(byte - b'0')), length + 1)
    })
}

impl Add for Decimal {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Decimal {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

#[cfg(test)]
mod tests {
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest::proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_short_way_agrees_with_the_long(text in "[0-9]{0,23}[.e]?[0-9]{0,11}") {
            assert_eq!(Decimal::parse(&text), Decimal::parse_any(&text));
        }
    }

    #[test]
    fn every_nanosecond_is_kept() {
        let parse = |text| Decimal::parse(text).map(|decimal| decimal.0);
        assert_eq!(parse("4006613293.824165096"), Some(4_006_613_293_824_165_096));
        assert_eq!(parse("-1.827e-05"), Some(-18_270));
        assert_eq!(parse("0.0000000015"), Some(2));
        assert_eq!(parse("1.7E+9"), Some(1_700_000_000_000_000_000));
        assert_eq!(parse("4e-300"), Some(0));
        assert_eq!([parse("1e300"), parse("."), parse("1.2.3"), parse("1e")], [None; 4]);
    }
}
