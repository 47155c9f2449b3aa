//! Free text in the import dialog: the user points at the fields of a line and says what they are.

use std::collections::BTreeMap;

use regex_lite::Regex;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::{from_js, refusal, require_whole_module, to_js};
use crate::trace;

/// What a field can be: the group that it is listed under, its role, and its label.
const MEANINGS: [(&str, &str, &str); 16] = [
    ("Any log", "time", "Time of the line"),
    ("Any log", "node", "Node or sensor"),
    ("Sensors", "value", "A sensor's reading"),
    ("Clocks", "event", "Event number"),
    ("Clocks", "timestamp", "Stamp of the event"),
    ("Ranging", "tx", "Transmitter"),
    ("Ranging", "rx", "Receiver"),
    ("Ranging", "measured", "Measured distance"),
    ("Ranging", "true", "True distance"),
    ("Ranging", "rssi", "Signal strength"),
    ("Two-way", "peer", "Peer"),
    ("Two-way", "t1", "T1, request sent"),
    ("Two-way", "t2", "T2, request received"),
    ("Two-way", "t3", "T3, reply sent"),
    ("Two-way", "t4", "T4, reply received"),
    ("Two-way", "offset", "Clock offset"),
];

/// Every `[group, role, label]` that a field can be given.
#[wasm_bindgen(js_name = fieldMeanings)]
pub fn field_meanings() -> JsValue {
    require_whole_module();
    to_js(&MEANINGS)
}

/// `line` in pieces. Those at odd places are its fields, and the others are the text between.
#[wasm_bindgen(js_name = linePieces)]
pub fn line_pieces(line: &str) -> Vec<String> {
    require_whole_module();
    let cuts = trace::line_fields(line).into_iter().flat_map(|field| [field.start, field.end]);
    let cuts: Vec<usize> = [0].into_iter().chain(cuts).chain([line.len()]).collect();
    cuts.windows(2).map(|piece| line[piece[0]..piece[1]].into()).collect()
}

#[derive(Serialize)]
struct Keys<'a> {
    pattern: String,
    columns: BTreeMap<&'a str, Vec<String>>,
}

/// The keys of a mapping that read lines like `line`. `roles` has the role of each field, or "".
#[wasm_bindgen(js_name = pointedMapping)]
pub fn pointed_mapping(line: &str, roles: JsValue) -> Result<JsValue, JsError> {
    require_whole_module();
    let roles: Vec<String> = from_js(roles)?;
    let fields = trace::line_fields(line).into_iter().zip(&roles);
    let (spans, roles): (Vec<_>, Vec<_>) = fields.filter(|(_, role)| !role.is_empty()).unzip();
    // Several fields may be readings, and each column needs a name of its own.
    let name = |(place, role): (usize, &&String)| {
        let is_same = |other: &&&String| *other == role;
        match roles.iter().filter(is_same).count() {
            1 => role.to_string(),
            _ => format!("{role}{}", roles[..=place].iter().filter(is_same).count()),
        }
    };
    let names: Vec<String> = roles.iter().enumerate().map(name).collect();
    let named: Vec<_> = spans.into_iter().zip(names.iter().map(String::as_str)).collect();
    let pattern = trace::pattern_for(line, &named).map_err(|error| refusal(error.to_string()))?;

    // A unit in the line lengthens a group's name, so the names are taken from the pattern.
    let groups = Regex::new(&pattern).map_err(|error| refusal(error.to_string()))?;
    let mut columns: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (role, group) in roles.into_iter().zip(groups.capture_names().flatten()) {
        columns.entry(role).or_default().push(group.into());
    }
    Ok(to_js(&Keys { pattern, columns }))
}
