//! The inks of the light and the dark theme.

use super::geometry::lerp;
use crate::scene::Colour;

/// A colour with its opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ink {
    pub rgb: [u8; 3],
    pub alpha: f64,
}

impl Ink {
    pub const fn hex(code: u32) -> Self {
        let [_, red, green, blue] = code.to_be_bytes();
        Self { rgb: [red, green, blue], alpha: 1.0 }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self { alpha: self.alpha * opacity, ..self }
    }

    /// This ink with a `share` of `other` stirred in.
    pub fn mixed(self, other: Self, share: f64) -> Self {
        let channel = |n: usize| lerp(self.rgb[n].into(), other.rgb[n].into(), share).round() as u8;
        Self { rgb: [0, 1, 2].map(channel), ..self }
    }

    /// Black or white, whichever reads better on this ink.
    pub fn lettering(self) -> Self {
        let [red, green, blue] = self.rgb.map(|channel| (f64::from(channel) / 255.0).powi(2));
        let luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
        Self::hex(if luminance > 0.27 { 0x10141b } else { 0xffffff })
    }

    /// As CSS writes it, without its opacity: `#0072b2`.
    pub fn css(self) -> String {
        let [red, green, blue] = self.rgb;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

/// `paper`, `text`, `quiet`, `good` and `bad` equal the page's `--surface`, `--ink`, `--muted`,
/// `--good` and `--bad`.
#[derive(Debug, PartialEq)]
pub struct Theme {
    pub dark: bool,
    pub paper: Ink,
    pub text: Ink,
    /// Text of second rank, such as the numbers on an axis.
    pub quiet: Ink,
    pub grid: Ink,
    pub axis: Ink,
    pub star: Ink,
    muted: Ink,
    accent: Ink,
    good: Ink,
    bad: Ink,
    series: [u32; 10],
}

impl Theme {
    /// The series are six of Okabe and Ito's colours for colour-blind readers, then three of Paul
    /// Tol's muted scheme and a brown.
    pub const LIGHT: Self = Self {
        dark: false,
        paper: Ink::hex(0xffffff),
        text: Ink::hex(0x1c2330),
        quiet: Ink::hex(0x5b6575),
        grid: Ink::hex(0xeceef2),
        axis: Ink::hex(0x98a1af),
        star: Ink::hex(0xffd23f),
        muted: Ink::hex(0xa3abb8),
        accent: Ink::hex(0xd6117e),
        good: Ink::hex(0x0a7d5a),
        bad: Ink::hex(0xc2362b),
        series: [
            0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x332288, 0x999933,
            0x882255, 0x6b4a1f,
        ],
    };

    /// The same hues, with the deep ones lightened to stand out from the dark paper.
    pub const DARK: Self = Self {
        dark: true,
        paper: Ink::hex(0x171b22),
        text: Ink::hex(0xe6e9ef),
        quiet: Ink::hex(0x9aa4b5),
        grid: Ink::hex(0x242a34),
        axis: Ink::hex(0x5d6778),
        star: Ink::hex(0xffd23f),
        muted: Ink::hex(0x667183),
        accent: Ink::hex(0xff6fb5),
        good: Ink::hex(0x3fc79a),
        bad: Ink::hex(0xff7b6e),
        series: [
            0x3b97e0, 0xf0b030, 0x1fb98a, 0xe0a0c4, 0x9bd8fa, 0xef7530, 0x8a5cff, 0xc9c95a,
            0xc4558c, 0x9a7b4f,
        ],
    };

    pub fn ink(&self, colour: Colour) -> Ink {
        match colour {
            Colour::Node(n) | Colour::Series(n) => {
                // Past the end of the palette it comes round again, deeper and then paler.
                let hue = Ink::hex(self.series[n % self.series.len()]);
                match n / self.series.len() % 3 {
                    0 => hue,
                    1 => hue.mixed(Ink::hex(0x000000), 0.25),
                    _ => hue.mixed(Ink::hex(0xffffff), 0.3),
                }
            }
            Colour::Ink => self.text,
            Colour::Muted => self.muted,
            Colour::Accent => self.accent,
            Colour::Good => self.good,
            Colour::Bad => self.bad,
        }
    }

    /// A colour for small print, which needs more contrast than a line does.
    pub fn legible(&self, colour: Colour) -> Ink {
        match colour {
            Colour::Node(_) | Colour::Series(_) => self.ink(colour).mixed(self.text, 0.25),
            Colour::Muted => self.quiet,
            _ => self.ink(colour),
        }
    }

    /// A pale, opaque tint of a colour.
    pub fn wash(&self, colour: Colour) -> Ink {
        self.paper.mixed(self.ink(colour), if self.dark { 0.27 } else { 0.2 })
    }
}
