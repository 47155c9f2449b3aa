//! Telling files that continue each other from files that hold a sensor each.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use jiff::civil::Date;

use super::gather::Piece;
use crate::observation::Timestamp;
use crate::trace::Table;

/// The pieces of one sensor, in the order of their files.
pub struct Sensor {
    pub id: String,
    /// The first file of those that share its clock.
    pub source: usize,
    pub pieces: Vec<Piece>,
}

/// Groups `pieces` into sensors with distinct ids.
pub fn sensors(pieces: Vec<Piece>, tables: &[Rc<Table>]) -> Vec<Sensor> {
    let mut families: BTreeMap<(Option<String>, String), Vec<Vec<Spanned>>> = BTreeMap::new();
    for piece in pieces {
        // Unnamed sensors can be one only if their files are named alike.
        let kind = if piece.id.is_none() {
            format!("{}\n{}", undated(tables[piece.file].stem()), piece.column)
        } else {
            String::new()
        };
        let groups = families.entry((piece.id.clone(), kind)).or_default();
        let piece = Spanned::of(piece);
        match groups.iter_mut().find(|group| group.iter().all(|earlier| continues(earlier, &piece)))
        {
            Some(group) => group.push(piece),
            None => groups.push(vec![piece]),
        }
    }
    let mut sources: Vec<usize> = (0..tables.len()).collect();
    let mut sensors = Vec::new();
    for ((id, _), groups) in families {
        let is_shared = groups.len() > 1;
        for group in groups {
            let pieces: Vec<Piece> = group.into_iter().map(|spanned| spanned.piece).collect();
            let stem = common_stem(&pieces, tables);
            let id = id.as_ref().map_or(stem.clone(), |id| {
                if is_shared { format!("{id} ({stem})") } else { id.clone() }
            });
            let joined: Vec<usize> = pieces.iter().map(|piece| sources[piece.file]).collect();
            if let (Some(&first), true) =
                (joined.iter().min(), joined.iter().any(|&source| source != joined[0]))
            {
                sources
                    .iter_mut()
                    .filter(|source| joined.contains(source))
                    .for_each(|source| *source = first);
            }
            sensors.push(Sensor { id, source: 0, pieces });
        }
    }
    let mut uses: HashMap<String, usize> = HashMap::new();
    sensors.iter().for_each(|sensor| *uses.entry(sensor.id.clone()).or_default() += 1);
    for sensor in &mut sensors {
        let file = sensor.pieces[0].file;
        sensor.source = sources[file];
        if uses[&sensor.id] > 1 && sensor.pieces[0].id.is_none() {
            sensor.id.clone_from(&tables[file].name);
        }
    }
    let mut taken = HashSet::new();
    for sensor in &mut sensors {
        while !taken.insert(sensor.id.clone()) {
            sensor.id.push('′');
        }
    }
    sensors
}

/// Whether two pieces can be of one sensor: they never report different values for one time, or
/// hardly ever. Without an id to go by, they must also follow one another.
fn continues(earlier: &Spanned, next: &Spanned) -> bool {
    let (a, b, first, second) = (&earlier.piece, &next.piece, earlier.span, next.span);
    let shared = first.0.max(second.0)..=first.1.min(second.1);
    if shared.is_empty() {
        return true;
    }
    let within = |piece: &Piece| {
        piece
            .readings
            .iter()
            .filter(|reading| shared.contains(&reading.time))
            .map(|reading| (reading.time, reading.value))
            .collect::<Vec<_>>()
    };
    let (known, later): (HashMap<Timestamp, f64>, _) = (within(a).into_iter().collect(), within(b));
    let same = later.iter().filter(|(time, value)| known.get(time) == Some(value)).count();
    let clashes = later.iter().filter(|(time, _)| known.contains_key(time)).count() - same;
    let shorter = a.readings.len().min(b.readings.len());
    match a.id {
        Some(_) => 10 * clashes <= shorter,
        // A download may repeat the end of the one before, but two whole logs that agree are two sensors.
        None => {
            same == later.len().max(known.len()) && first != second
                || 50 * later.len().max(known.len()) <= shorter
        }
    }
}

struct Spanned {
    piece: Piece,
    /// The times that it covers. In a long piece, the odd stray date does not count.
    span: (Timestamp, Timestamp),
}

impl Spanned {
    /// A piece has at least one reading.
    fn of(piece: Piece) -> Self {
        let mut times: Vec<Timestamp> = piece.readings.iter().map(|reading| reading.time).collect();
        let (strays, last) = (times.len() / 200, times.len() - 1);
        let span =
            (*times.select_nth_unstable(strays).1, *times.select_nth_unstable(last - strays).1);
        Self { piece, span }
    }
}

/// A file's stem without the date at its start, or the date or the part number at its end.
fn undated(stem: &str) -> &str {
    let is_mark = |c: char| !c.is_alphanumeric();
    match date_in(stem) {
        Some(date) if date.start == 0 => stem[date.end..].trim_start_matches(is_mark),
        // A number before the date names the sensor.
        Some(date) if !stem[date.end..].contains(char::is_alphabetic) => {
            stem[..date.start].trim_end_matches(is_mark)
        }
        _ => stem.trim_end_matches(|c: char| !c.is_alphabetic()),
    }
}

/// Where a stem has a date such as 2024-03-14 or 20240314.
fn date_in(stem: &str) -> Option<Range<usize>> {
    let places = (0..stem.len()).flat_map(|start| [start..start + 10, start..start + 8]);
    places.into_iter().find(|place| {
        let is_digit = |at: usize| stem.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
        let digits = stem.get(place.clone()).map(|text| text.replace(['-', '_', '.'], ""));
        let is_date = |digits: String| {
            digits.len() == 8
                && digits.starts_with("20")
                && Date::strptime("%Y%m%d", digits).is_ok()
        };
        [place.start, place.end - 1].into_iter().all(is_digit)
            && !is_digit(place.start.wrapping_sub(1))
            && digits.is_some_and(is_date)
    })
}

/// The stem of the pieces' one file, or the whole words that begin the stems of them all.
fn common_stem(pieces: &[Piece], tables: &[Rc<Table>]) -> String {
    let stems: Vec<&str> = pieces.iter().map(|piece| tables[piece.file].stem()).collect();
    let first = stems[0];
    if stems.iter().all(|stem| *stem == first) {
        return first.into();
    }
    let is_shared = |end: &usize| stems.iter().all(|stem| stem.starts_with(&first[..*end]));
    let end = first.match_indices(['_', ' ', '.']).map(|(end, _)| end).rfind(is_shared);
    let shared = end.map_or(undated(first), |end| &first[..end]);
    if shared.is_empty() { first } else { shared }.into()
}
