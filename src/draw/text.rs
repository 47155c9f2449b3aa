//! Type: its sizes, its width, and cutting it to fit.

/// The page's own sans-serif faces.
pub const FAMILY: &str = "system-ui, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    pub size: f64,
    pub bold: bool,
}

impl Font {
    /// Ticks, legends and labels among the data.
    pub const SMALL: Self = Self { size: 10.5, bold: false };
    /// The titles of axes, and tables.
    pub const PLAIN: Self = Self { size: 11.0, bold: false };
    /// The title of a saved figure.
    pub const TITLE: Self = Self { size: 13.0, bold: true };

    pub fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    /// The distance from one line to the next.
    pub fn leading(self) -> f64 {
        (self.size * 1.25).round()
    }
}

/// The part of a text that lies on its point. Vertically that is always the middle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, with the text reading upwards.
    Upright,
}

/// Knows how wide a text will be.
pub trait Measure {
    /// The width at a font size of one pixel.
    fn ems(&self, text: &str, bold: bool) -> f64;

    fn width(&self, text: &str, font: Font) -> f64 {
        self.ems(text, font.bold) * font.size
    }

    /// `text`, cut short with an ellipsis if it is wider than `room`.
    fn shorten(&self, text: &str, font: Font, room: f64) -> String {
        if self.width(text, font) <= room {
            return text.into();
        }
        let cut = |end: usize| format!("{}…", text[..end].trim_end());
        let ends: Vec<usize> = text.char_indices().map(|(end, _)| end).collect();
        let fitting = ends.partition_point(|&end| self.width(&cut(end), font) <= room);
        fitting.checked_sub(1).map_or_else(String::new, |last| cut(ends[last]))
    }

    /// `text` broken between words into at most `limit` lines.
    fn wrap(&self, text: &str, font: Font, room: f64, limit: usize) -> Vec<String> {
        let (mut lines, mut rest) = (Vec::new(), text.trim());
        while !rest.is_empty() {
            let whole = lines.len() + 1 >= limit || self.width(rest, font) <= room;
            let spaces = rest.match_indices(' ').map(|(end, _)| end).filter(|_| !whole);
            let fitting = spaces.take_while(|&end| self.width(&rest[..end], font) <= room);
            let (line, after) = rest.split_at(fitting.last().unwrap_or(rest.len()));
            lines.push(self.shorten(line, font, room));
            rest = after.trim_start();
        }
        lines
    }
}

/// Widths for a file, whose reader's font is unknown: those of a wide face, so that nothing
/// collides in any other.
pub struct Generous;

impl Measure for Generous {
    fn ems(&self, text: &str, bold: bool) -> f64 {
        let em = |letter: char| match letter {
            'i' | 'j' | 'l' | 'I' | ' ' | '\u{a0}' | '.' | ',' | ':' | ';' | '\'' | '|' => 0.31,
            'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '/' | '¹' | '²' | '³' => 0.4,
            '⁰'..='₎' => 0.44,
            'c' | 's' | 'z' | '_' | '°' => 0.53,
            'w' | '−' | '+' | '±' | '×' | '=' | '<' | '>' | '→' => 0.84,
            'm' | 'M' | 'W' | '%' | '…' | '\u{2e80}'.. => 0.98,
            'A'..='Z' => 0.7,
            _ => 0.63,
        };
        text.chars().map(em).sum::<f64>() * if bold { 1.13 } else { 1.0 }
    }
}

/// `text` without the characters that XML forbids or that would reorder what follows them.
pub fn printable(text: &str) -> String {
    let replace = |letter: char| match letter {
        '\t' | '\n' | '\r' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if letter.is_control() => '\u{fffd}',
        _ => letter,
    };
    text.chars().map(replace).collect()
}

/// `text` as it must be written in HTML or SVG to stay text, also in an attribute.
pub fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// "Offset (ms)", or whichever of the two there is.
pub fn titled(label: &str, unit: &str) -> String {
    if label.is_empty() || unit.is_empty() {
        [label, unit].concat()
    } else {
        format!("{label} ({unit})")
    }
}

/// "Offset: 1.2 ms", or the value alone if there is no label.
pub fn labelled(label: &str, value: String) -> String {
    if label.is_empty() { value } else { format!("{label}: {value}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Typewriter;

    impl Measure for Typewriter {
        fn ems(&self, text: &str, _: bool) -> f64 {
            text.chars().count() as f64
        }
    }

    #[test]
    fn text_is_cut_and_wrapped_to_its_room() {
        let font = Font { size: 1.0, bold: false };
        assert_eq!(Typewriter.shorten("µs per tick", font, 4.0), "µs…");
        assert_eq!(Typewriter.shorten("µs", font, 0.5), "");
        assert_eq!(Typewriter.wrap("one two three four", font, 8.0, 2), ["one two", "three f…"]);
    }
}
