//! Every way to read one file: each format, on each table that the file can be seen as.

use std::cmp::Reverse;
use std::rc::Rc;

use super::draft::{Basis, Draft};
use super::file::File;
use super::fit::Fit;
use super::guess::{self, Guess};
use super::leftover;
use super::profile::Behaviour;
use super::timing::{self, Assignment};
use super::view::View;
use crate::numeric::order::Order;
use crate::trace::mapping::FileMapping;
use crate::trace::registry::Reader;
use crate::trace::reshape::Reshaping;
use crate::trace::sensors::quantity;
use crate::trace::value::{name, unit};
use crate::trace::{Confidence, Format, Kind, ranging};

/// The most groups of columns that are offered as sensors side by side.
const MOST_GROUPS: usize = 3;
const MOST_SINGLES: usize = 5;

/// The drafts of one file, and the formats that it does not fill.
#[derive(Default)]
pub struct Drafts {
    /// The best first.
    pub complete: Vec<Rc<Draft>>,
    pub incomplete: Vec<Draft>,
}

/// What was opened together with a file.
#[derive(Clone, Copy, PartialEq)]
pub enum OtherFiles {
    None,
    OwnKind,
    OtherKinds,
}

pub fn drafts(file: &File, readers: &[&'static Reader], other_files: OtherFiles) -> Drafts {
    let mut drafts = Drafts::default();
    let shapes = file.reshapings.iter().map(Some).chain([None]);
    for table in shapes.filter_map(|shape| Table::of(file, shape)) {
        let lab = table.shape.and_then(|shape| shape.lab);
        for reader in readers.iter().filter(|reader| lab.is_none_or(|lab| lab == reader.lab)) {
            let is_allowed =
                |format: &&Format| table.said.format.as_deref().is_none_or(|id| id == format.id);
            for format in reader.formats.iter().filter(is_allowed) {
                table.add(reader, format, other_files, &mut drafts);
            }
        }
    }
    if other_files == OtherFiles::OtherKinds
        && !file.is_singled_out
        && file.said != file.said.without_roles()
    {
        drafts.complete.extend(companions(file, readers).map(Rc::new));
    }
    drafts.complete.order_by_key(|draft| Reverse(draft.rank()));
    drafts
}

/// What the user says about the log's columns is not meant for the positions beside it.
fn companions(file: &File, readers: &[&'static Reader]) -> impl Iterator<Item = Draft> {
    let said = file.said.without_roles();
    let view = file.head.sample(file.member, &said).ok().map(|sample| View::of(Rc::new(sample)));
    let table = view.map(|view| Table { file, shape: None, said, view });
    let formats =
        readers.iter().flat_map(|&reader| reader.formats.iter().map(move |each| (reader, each)));
    let is_meant = |format: &Format| {
        let has_role = |key: &String| format.roles.iter().any(|role| role.key == key);
        file.said.format.as_deref().is_none_or(|id| id == format.id)
            && file.said.columns.keys().all(has_role)
    };
    let others = formats.filter(move |(_, format)| format.companion && !is_meant(format));
    let drafts = others.filter_map(move |(reader, format)| table.as_ref()?.named(reader, format));
    drafts
        .filter(|draft| draft.fit.is_complete() && draft.confidence >= Confidence::Likely)
        .map(|draft| Draft { is_exempt: true, ..draft })
}

/// A file under one reshaping, or none.
struct Table<'a> {
    file: &'a File<'a>,
    shape: Option<&'a Reshaping>,
    said: FileMapping,
    view: Rc<View>,
}

impl<'a> Table<'a> {
    fn of(file: &'a File, shape: Option<&'a Reshaping>) -> Option<Self> {
        let entries = shape.map_or(&[][..], |shape| &shape.entries);
        let (said, view) = (file.said.with(entries).ok()?, file.view(entries).ok()?);
        Some(Self { file, shape, said, view })
    }

    fn add(
        &self,
        reader: &'static Reader,
        format: &'static Format,
        other_files: OtherFiles,
        drafts: &mut Drafts,
    ) {
        if format.companion
            && self.shape.is_some_and(|shape| shape.lab.is_some() && !shape.is_certain)
        {
            return;
        }
        let Some(mut named) = self.named(reader, format) else { return };
        if self.is_needless_for(&named) {
            return;
        }
        // Columns of one file that the user has put side by side are lined up by their rows.
        let is_paired = other_files == OtherFiles::None
            && self.said.columns.get("value").is_some_and(|columns| columns.len() > 1);
        let guesses = if named.fit.is_positional || is_paired || named.fit.sample.rows().is_empty()
        {
            Vec::new()
        } else {
            guess::guesses(&named.fit, &self.view, &self.said, self.file.is_long())
        };
        let guessed = guesses.iter().filter_map(|guess| self.guessed(&named, guess));
        let by_behaviour = self.groups(&named, other_files).chain(self.timed(&named, other_files));
        let mut guessed: Vec<Draft> = guessed.chain(by_behaviour).collect();
        if named.fit.is_complete() {
            // To choose it over a guess is to say that those roles are empty.
            let open = guesses.first().into_iter().flat_map(|guess| &guess.columns);
            named.roles = open.map(|(role, _)| format!("column.{}=", role.key)).collect();
            guessed.extend(self.contested(&mut named));
            let is_vetoed = named.confidence == Confidence::No;
            if !is_vetoed || named.fit.leftovers().is_empty() && !named.fit.is_positional {
                drafts.complete.push(Rc::new(named));
            }
        } else if !named.fit.is_positional || self.said.format.is_some() {
            drafts.incomplete.push(named);
        }
        guessed.retain(|draft| !self.is_needless_for(draft));
        drafts.complete.extend(guessed.into_iter().map(Rc::new));
    }

    /// Whether its reshaping gives a table of clocks nothing but fewer rows: the plain table has the
    /// same clocks, or they are the two that begin every line, whatever its message.
    fn is_needless_for(&self, draft: &Draft) -> bool {
        let stamps = draft.fit.playing("stamp");
        let Some(shape) = self.shape.filter(|_| stamps.len() > 1) else { return false };
        let is_plain = |&it: &usize| self.file.plain.names.written.contains(&draft.fit.names[it]);
        let takes_all_lines = |shape: &Reshaping| shape.lab == Some("clocks");
        !takes_all_lines(shape)
            && (!shape.is_certain && stamps.iter().all(is_plain)
                || stamps == [0, 1] && self.file.reshapings.iter().any(takes_all_lines))
    }

    /// The format with the roles that the user, the header or the format's own layout give it.
    fn named(&self, reader: &'static Reader, format: &'static Format) -> Option<Draft> {
        let extracted = |extract| View::of(Rc::new(self.file.head.extracted(extract)));
        if format.extract.is_some() && self.shape.is_some_and(|shape| !shape.is_certain) {
            return None;
        }
        let view = format.extract.map_or_else(|| self.view.clone(), extracted);
        if view.sample.rows().is_empty() {
            return None;
        }
        let (fit, mut confidence) = self.fit(format, &view);
        let is_signature = fit.is_positional && confidence == Confidence::Sure;
        let mut basis = if is_signature { Basis::Signature } else { Basis::Names };
        if !self.file.said.columns.is_empty() && !fit.is_positional {
            confidence = confidence.max(Confidence::Likely);
        }
        if !view.has_header() && confidence < Confidence::Likely {
            basis = Basis::Clue;
        }
        if self.said.format.is_some() {
            confidence = Confidence::Sure;
            basis = if self.shape.is_some() { Basis::Signature } else { Basis::Said };
        } else {
            confidence = confidence.min(as_stamps(&fit, &view));
        }
        if ranging::is_passed_over(format, &self.file.said) {
            confidence = confidence.min(Confidence::Possible);
        }
        if self.shape.is_some_and(|shape| !shape.is_certain) {
            (confidence, basis) = (confidence.min(Confidence::Possible), Basis::Clue);
        }
        let is_foreign = |key: &&String| format.roles.iter().all(|role| role.key != *key);
        let roles = self.said.columns.keys().chain(self.said.units.keys());
        Some(Draft {
            reader,
            fit,
            view,
            shape: self.shape.map(|shape| shape.entries.clone()).unwrap_or_default(),
            roles: Vec::new(),
            shape_label: self.shape.map(|shape| shape.label.clone()),
            is_certain: self.shape.is_some_and(|shape| shape.is_certain),
            confidence,
            basis,
            completes: false,
            is_exempt: false,
            foreign: roles.filter(is_foreign).cloned().collect(),
        })
    }

    /// Position counts only where there is no header to go by, or the rows have a signature.
    fn fit(&self, format: &'static Format, view: &View) -> (Fit, Confidence) {
        let opinion =
            |default| format.recognise.map_or(default, |recognise| recognise(&view.sample));
        let by_header = Fit::by_header(format, view, &self.said);
        let is_said = self.said.format.is_some();
        if format.columns.is_empty() {
            let confidence =
                if by_header.is_complete() { opinion(Confidence::Sure) } else { Confidence::No };
            return (by_header, confidence);
        }
        let has_aliases = format.roles.iter().any(|role| !role.aliases.is_empty());
        if by_header.is_complete() && view.has_header() && (has_aliases || is_said) {
            return (by_header, Confidence::Sure);
        }
        let by_position = Fit::by_position(format, view, &self.said);
        let confidence = match by_position.is_complete() {
            true if format.extract.is_some() => opinion(Confidence::Sure),
            true => opinion(Confidence::No),
            false => Confidence::No,
        };
        // A saved mapping calls the columns by the format's names for them.
        let is_saved = by_header.mistake.is_some() && by_position.is_complete();
        let is_one_layout = !guess::is_general(format);
        let is_believed = match view.has_header() {
            true => confidence == Confidence::Sure || is_said && (is_saved || is_one_layout),
            false => {
                confidence > Confidence::No || is_said && by_position.is_complete() || is_one_layout
            }
        };
        if is_believed { (by_position, confidence) } else { (by_header, Confidence::No) }
    }

    fn guessed(&self, named: &Draft, guess: &Guess) -> Option<Draft> {
        let entry = |(role, column): &(&crate::trace::Role, Option<usize>)| {
            format!("column.{}={}", role.key, self.spell(column.as_slice()))
        };
        // The reader of one pair finds for itself whether some column parts its rows.
        let is_pair = ["pair", "pair_rssi"].contains(&named.fit.format.id);
        let completes = named.fit.is_complete() && named.confidence > Confidence::No && !is_pair;
        let is_doubted = self.shape.is_some_and(|shape| !shape.is_certain);
        let (confidence, basis) = match guess {
            Guess { stands_out: true, .. } if is_doubted => (Confidence::Possible, Basis::Clue),
            Guess { stands_out: true, .. } if completes => (named.confidence, Basis::Hints),
            Guess { stands_out: true, .. } => (Confidence::Likely, Basis::Hints),
            Guess { names_measurement: true, .. } => (Confidence::Possible, Basis::Clue),
            _ => (Confidence::Possible, Basis::Behaviour),
        };
        let draft = self.with_roles(named, guess.columns.iter().map(entry).collect())?;
        Some(Draft { confidence, basis, completes, ..draft })
    }

    /// A draft for each set of leftover columns that move together. Beside other files, a column
    /// may also be the one reading of a logger, whose other columns hold other quantities.
    fn groups(&self, named: &Draft, other_files: OtherFiles) -> impl Iterator<Item = Draft> {
        let is_wide = named.fit.playing("node").is_empty() && named.confidence > Confidence::No;
        let is_open = is_wide && !self.said.columns.contains_key("value");
        let is_value = |column: &&usize| {
            is_open
                && named.fit.playing("value").contains(column)
                && self.view.profiles[**column].behaviour == Behaviour::Signal
        };
        let columns: Vec<usize> = named.fit.leftovers().iter().filter(is_value).copied().collect();
        let is_unnamed =
            |column: &&usize| quantity::of(&self.view.names.written[**column]).is_none();
        let may_stand_alone = other_files != OtherFiles::None && named.fit.leftovers().len() > 1;
        let singles = columns
            .iter()
            .filter(is_unnamed)
            .filter(|_| may_stand_alone)
            .map(|&column| vec![column]);
        let singles: Vec<Vec<usize>> = singles.take(MOST_SINGLES).collect();
        leftover::groups(&columns, &self.view)
            .into_iter()
            .take(MOST_GROUPS)
            .chain(singles)
            .filter_map(move |group| {
                let draft =
                    self.with_roles(named, vec![format!("column.value={}", self.spell(&group))])?;
                Some(Draft { confidence: Confidence::Possible, basis: Basis::Behaviour, ..draft })
            })
    }

    /// The drafts of a timing format that the behaviour of the columns suggests.
    fn timed(&self, named: &Draft, other_files: OtherFiles) -> impl Iterator<Item = Draft> {
        let is_alone = other_files == OtherFiles::None;
        let is_settled = named.fit.is_complete() && named.confidence > Confidence::No;
        let all = timing::assignments(&named.fit, &self.view, &self.said, is_alone);
        all.into_iter().filter(move |_| !is_settled).filter_map(|(assignment, basis)| {
            let draft = self.with_roles(named, self.entries(assignment))?;
            Some(Draft { confidence: Confidence::Possible, basis, ..draft })
        })
    }

    /// A draft for each further column that is named for one role. `named` then says which it takes.
    fn contested(&self, named: &mut Draft) -> Vec<Draft> {
        let found = timing::contested(&named.fit, &self.view, &self.said);
        let Some((key, columns)) = found.filter(|_| named.confidence > Confidence::No) else {
            return Vec::new();
        };
        let roles = |&column: &usize| {
            [named.roles.clone(), self.entries(vec![(key, vec![column])])].concat()
        };
        let rivals = columns[1..].iter().filter_map(|it| self.with_roles(named, roles(it)));
        let rivals = rivals.map(|draft| Draft { completes: true, ..draft }).collect();
        named.roles = roles(&columns[0]);
        rivals
    }

    fn entries(&self, assignment: Assignment) -> Vec<String> {
        let entry = |(key, columns): (_, Vec<_>)| format!("column.{key}={}", self.spell(&columns));
        assignment.into_iter().map(entry).collect()
    }

    fn with_roles(&self, named: &Draft, roles: Vec<String>) -> Option<Draft> {
        let fit = Fit::by_header(named.fit.format, &self.view, &self.said.with(&roles).ok()?);
        fit.is_complete().then(|| Draft { fit, roles, ..named.clone() })
    }

    fn spell(&self, columns: &[usize]) -> String {
        columns.iter().map(|&column| self.view.spell(column)).collect::<Vec<_>>().join(",")
    }
}

/// How far columns that are named as stamps can be believed. Thermocouples T1 to T4 hover, or fail
/// to keep pace with a time beside them.
fn as_stamps(fit: &Fit, view: &View) -> Confidence {
    let is_stamp = |(role, _): &(&crate::trace::Role, _)| role.kind == Kind::Stamp && role.required;
    let stamps: Vec<usize> = fit.filled().filter(is_stamp).map(|(_, columns)| columns[0]).collect();
    let [first, _, ..] = stamps[..] else { return Confidence::Sure };
    let symbol = name::split_unit(&fit.names[first]).1;
    if fit.is_positional
        || symbol.is_some_and(|it| it == unit::TICKS || unit::nanoseconds(it).is_some())
    {
        return Confidence::Sure;
    }
    let is_time = |column: &usize| {
        let profile = &view.profiles[*column];
        let is_named = view.names.spellings[*column][1].contains("time");
        !stamps.contains(column)
            && matches!(profile.behaviour, Behaviour::Time | Behaviour::Counter)
            && (is_named || profile.content.is_temporal())
    };
    let time = (0..view.profiles.len()).find(is_time);
    let pace = time.and_then(|time| view.profiles[first].pace(&view.profiles[time]));
    // The time may be in a finer unit than the stamps.
    let lags = |pace: f64| {
        pace < 0.5 && [1e-3, 1e-6, 1e-9].iter().all(|unit| (pace / unit - 1.0).abs() > 0.05)
    };
    if stamps.iter().all(|&column| view.profiles[column].hovers()) {
        Confidence::No
    } else if pace.is_some_and(lags) {
        Confidence::Possible
    } else {
        Confidence::Sure
    }
}
