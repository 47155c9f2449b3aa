//! Turning the arrays within a JSON value into flat rows, each with the fields around it.
//!
//! Values stay as the text that the file has, so that a timestamp keeps all of its digits.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::numeric::order::Order;

/// How many objects and arrays deep rows are looked for.
const DEEPEST: usize = 16;
/// Arrays of plain values side by side are columns if they are this long. Shorter ones are
/// coordinates or repeated readings.
const SHORTEST_COLUMN: usize = 5;
/// The elements of an array that are searched for rows, as the first may have none.
const SEARCHED: usize = 20;
/// Rows inherit this many fields from the objects around them. Any more are another table.
const MOST_INHERITED: usize = 100;
/// The column of the keys that `*` stands for.
const KEY_COLUMN: &str = "id";

type Members<'a> = Vec<(String, &'a RawValue)>;

/// Gives `visit` each row at `path` as a JSON object, after its text in `value`, until it returns
/// false.
pub fn rows(value: &RawValue, path: &str, visit: &mut dyn FnMut(&str, &str) -> bool) {
    Walk { inherited: Vec::new(), visit }.descend(value, path, &[], 0);
}

struct Walk<'v> {
    /// The name and the JSON text of each field of the enclosing objects.
    inherited: Vec<(String, String)>,
    visit: &'v mut dyn FnMut(&str, &str) -> bool,
}

impl Walk<'_> {
    /// `siblings` are the members of the object that holds `value`. Says whether to go on.
    fn descend(
        &mut self,
        value: &RawValue,
        path: &str,
        siblings: &[(String, &RawValue)],
        depth: usize,
    ) -> bool {
        if depth > DEEPEST {
            return true;
        }
        if let Some(items) = items(value) {
            return match items.first() {
                Some(first) if path.is_empty() && !is_container(first) => {
                    self.zip(&items, siblings)
                }
                Some(first) if path.is_empty() && first.get().starts_with('[') => {
                    self.table(&items, siblings)
                }
                _ => items.iter().all(|item| self.descend(item, path, &[], depth + 1)),
            };
        }
        let Some(members) = members(value) else { return true };
        if path.is_empty() {
            return self.emit(value, members.iter().map(|(key, value)| (key.as_str(), *value)));
        }
        let outer = self.inherited.len();
        for (key, member) in &members {
            if after(path, key).is_none() || !is_container(member) {
                self.inherit(key, member, depth);
            }
        }
        let is_every_key = path.starts_with('*');
        let goes_on = members.iter().all(|(key, member)| {
            let Some(rest) = after(path, key).filter(|_| is_container(member)) else { return true };
            let shared = self.inherited.len();
            if is_every_key {
                self.inherited.push((KEY_COLUMN.into(), string(key)));
            }
            let goes_on = self.descend(member, rest, &members, depth + 1);
            self.inherited.truncate(shared);
            goes_on
        });
        self.inherited.truncate(outer);
        goes_on
    }

    /// Keeps a plain value, or those within an object, for the rows below.
    fn inherit(&mut self, key: &str, value: &RawValue, depth: usize) {
        if self.inherited.len() >= MOST_INHERITED {
            return;
        }
        if !is_container(value) {
            self.inherited.push((key.into(), value.get().into()));
        } else if depth < DEEPEST {
            for (inner, member) in members(value).unwrap_or_default() {
                self.inherit(&format!("{key}.{inner}"), member, depth + 1);
            }
        }
    }

    /// Arrays of one length side by side are the columns of a table.
    fn zip(&mut self, own: &[&RawValue], siblings: &[(String, &RawValue)]) -> bool {
        let arrays = siblings.iter().filter_map(|(key, value)| Some((key.as_str(), items(value)?)));
        let mut columns: Vec<_> = arrays.filter(|(_, items)| items.len() == own.len()).collect();
        if columns.is_empty() {
            columns.push(("value", own.to_vec()));
        }
        (0..own.len())
            .all(|row| self.emit(own[row], columns.iter().map(|(key, items)| (*key, items[row]))))
    }

    /// An array for each row. The names of the columns are the first row, or an array beside them.
    fn table(&mut self, rows: &[&RawValue], siblings: &[(String, &RawValue)]) -> bool {
        let width = items(rows[0]).map_or(0, |cells| cells.len());
        let as_names = |value: &RawValue| {
            let names: Vec<String> = serde_json::from_str(value.get()).ok()?;
            let are_words =
                names.iter().all(|name| name.starts_with(|c: char| !c.is_ascii_digit()));
            (names.len() == width && are_words).then_some(names)
        };
        let beside = siblings.iter().find_map(|(_, value)| as_names(value));
        let on_top = as_names(rows[0]).filter(|_| beside.is_none());
        let rows = &rows[usize::from(on_top.is_some())..];
        let numbered = || (0..width).map(super::unnamed).collect();
        let names: Vec<String> = beside.or(on_top).unwrap_or_else(numbered);
        rows.iter().all(|row| {
            self.emit(row, names.iter().map(String::as_str).zip(items(row).unwrap_or_default()))
        })
    }

    fn emit<'a>(
        &mut self,
        source: &RawValue,
        own: impl Iterator<Item = (&'a str, &'a RawValue)>,
    ) -> bool {
        let own: Vec<(&str, &str)> = own.map(|(key, value)| (key, value.get())).collect();
        let mut fields = Vec::new();
        for (index, (key, value)) in self.inherited.iter().enumerate() {
            let is_hidden = own.iter().any(|(inner, _)| inner == key)
                || self.inherited[index + 1..].iter().any(|(inner, _)| inner == key);
            let name = if is_hidden { format!("outer {key}") } else { key.clone() };
            fields.push(format!("{}:{value}", string(&name)));
        }
        fields.extend(own.iter().map(|(key, value)| format!("{}:{value}", string(key))));
        (self.visit)(source.get(), &format!("{{{}}}", fields.join(",")))
    }
}

/// The path to the most rows in a JSON text, if it has an array of them.
pub fn path_to_rows(json: &str) -> Option<String> {
    search(serde_json::from_str(json).ok()?, 0).map(|(_, path)| path)
}

/// About how many rows the best path within `value` has, and that path.
fn search(value: &RawValue, depth: usize) -> Option<(usize, String)> {
    if depth > DEEPEST {
        return None;
    }
    if let Some(items) = items(value) {
        let first = items.first().filter(|first| is_container(first))?;
        let is_table = first.get().starts_with('[');
        let within = items.iter().take(SEARCHED).find_map(|item| search(item, depth + 1));
        return Some(match within.filter(|_| !is_table) {
            Some((rows, path)) => (rows * items.len(), path),
            None => (items.len(), String::new()),
        });
    }
    let members = members(value)?;
    let containers: Members = members.into_iter().filter(|(_, it)| is_container(it)).collect();
    let found: Vec<_> = containers.iter().map(|(_, member)| search(member, depth + 1)).collect();
    let join = |key: &str, rest: &str| format!("{key}.{rest}").trim_end_matches('.').to_owned();
    let named = containers.iter().zip(&found).filter_map(|((key, _), found)| {
        found.as_ref().map(|(rows, rest)| (*rows, join(key, rest)))
    });
    // Members that are all built alike are nodes or times, whatever their keys.
    let alike = containers.windows(2).all(|pair| outline(pair[0].1) == outline(pair[1].1));
    let every_key = match found.first() {
        Some(Some((rows, rest))) if alike && found.len() > 1 => {
            Some((rows * found.len(), join("*", rest)))
        }
        Some(None) if alike && found.len() >= SHORTEST_COLUMN => {
            containers[0].1.get().starts_with('{').then(|| (found.len(), "*".into()))
        }
        _ => None,
    };
    let lengths: Vec<usize> = containers.iter().map(|(_, value)| plain_length(value)).collect();
    let mut arrays_of_length = BTreeMap::new();
    lengths.iter().for_each(|&length| *arrays_of_length.entry(length).or_insert(0) += 1);
    let is_column = |length: usize| length >= SHORTEST_COLUMN && arrays_of_length[&length] > 1;
    let columns = containers.iter().zip(&lengths).filter(|(_, length)| is_column(**length));
    let columns = columns.map(|((key, _), length)| (*length, key.clone())).rev();
    // Beside an array of rows, arrays of plain values are its names and units.
    let has_rows = found.iter().any(Option::is_some);
    let columns = columns.filter(|_| !has_rows);
    columns.chain(named).chain(every_key).max_by_key(|(rows, _)| *rows)
}

/// The keys of an object, or of the first element of an array.
fn outline(value: &RawValue) -> Vec<String> {
    let first = items(value).and_then(|items| items.first().copied());
    let members = members(first.unwrap_or(value)).unwrap_or_default();
    members.into_iter().map(|(key, _)| key).collect()
}

/// The length of an array of plain values, and 0 for anything else.
fn plain_length(value: &RawValue) -> usize {
    let items = items(value).unwrap_or_default();
    if items.iter().any(|item| is_container(item)) { 0 } else { items.len() }
}

/// What is left of `path` within the member `key`, if the path leads there. Keys may hold dots.
fn after<'a>(path: &'a str, key: &str) -> Option<&'a str> {
    let rest = path.strip_prefix('*').or_else(|| path.strip_prefix(key))?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') }
}

fn is_container(value: &RawValue) -> bool {
    value.get().starts_with(['[', '{'])
}

fn items(value: &RawValue) -> Option<Vec<&RawValue>> {
    value.get().starts_with('[').then(|| serde_json::from_str(value.get()).ok())?
}

/// The members of an object, in the order of the file.
fn members(value: &RawValue) -> Option<Members<'_>> {
    let text = Some(value.get()).filter(|text| text.starts_with('{'))?;
    let by_key: BTreeMap<String, &RawValue> = serde_json::from_str(text).ok()?;
    let mut members: Members = by_key.into_iter().collect();
    members.order_by_key(|(_, value)| value.get().as_ptr());
    Some(members)
}

fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
