//! Offering a sensor and its reference where the names do not say which columns they are.
//!
//! Every column is compared with every other: row by row within a table, and by time between files
//! of different kinds. The pairs that follow each other best become answers.

use std::collections::HashSet;
use std::rc::Rc;

use super::candidate::{Candidate, Table};
use super::draft::{Basis, Draft};
use super::pair::{Pairing, Ranked};
use super::survey::{Proposal, Survey};
use super::trial::Attempt;
use super::{Search, ask, refuse, steps};
use crate::numeric::order::Order;
use crate::trace::check::{self, Verdict};
use crate::trace::sensors::{Axis, SensorLog, Series};
use crate::trace::{Answer, Confidence, ImportError, Log, Records, reading};

const MOST_OFFERED: usize = 5;
/// Many of the best pairs may come to one answer, with their peers.
const MOST_RANKED: usize = 100;
/// A pair with this much less merit than the best is not offered beside it.
const MARGIN: f64 = 0.3;
/// Files are lined up on about this many lines in all.
const MOST_LINES: usize = 200_000;
/// So many of the other readings stay on offer beside the pairs.
const MOST_KEPT: usize = 3;

impl Search<'_> {
    /// `error`, which says that no reading is sure, with the pairs among its answers.
    pub(super) fn with_pairs(&self, error: ImportError) -> ImportError {
        let survivors: Vec<&Attempt> = self.survivors().collect();
        let asks_other = survivors.is_empty() && error.question().is_some();
        if asks_other || !error.needs_dialog() || !self.may_be_paired() {
            return error;
        }
        let steps = self.working(steps::offers(self.survey));
        let mut kept = survivors;
        kept.retain(|it| {
            stands_beside_pairs(it) && (steps.is_empty() || it.proposal.lab != "sensors")
        });
        let tables = self.tables();
        let pairs = if steps.is_empty() { self.pairs(&tables, &mut kept) } else { steps };
        if pairs.is_empty() {
            return error;
        }
        let offer = |attempt: &&Attempt| {
            self.survey.answer(&attempt.proposal, ask::label(self.survey, attempt))
        };
        let (sound, doubtful): (Vec<&Attempt>, Vec<_>) =
            kept.iter().take(MOST_KEPT).partition(|attempt| comes_first(attempt));
        let answers = sound.iter().map(offer).chain(pairs).chain(doubtful.iter().map(offer));
        self.asking_for_pair(&tables, answers.collect())
    }

    /// Files that would run as sensors side by side may be the steps of one sensor's calibration.
    pub(super) fn whether_steps(&self, proposal: &Proposal) -> Option<ImportError> {
        let is_open = proposal.lab == "sensors" && !self.is_confirmed(proposal);
        let mut answers = self.working(is_open.then(|| steps::offers(self.survey))?);
        answers.first()?;
        answers.push(self.survey.answer(proposal, "Sensors that stood side by side".into()));
        Some(self.asking_for_pair(&self.tables(), answers))
    }

    fn asking_for_pair(&self, tables: &[Table], answers: Vec<Answer>) -> ImportError {
        let file = self.survey.first_of(&self.survey.kinds[0]).name();
        let text = format!(
            "the names do not settle which columns are to be compared. {}{} What is to be calibrated?",
            ask::columns(&tables[0].view),
            ask::other_columns(self.survey, file)
        );
        ImportError::in_file(file, text).offering(answers)
    }

    fn tables(&self) -> Vec<Table> {
        let kinds = self.survey.kinds.iter().enumerate();
        kinds.map(|(place, kind)| Table::of(self.survey.first_of(kind), place)).collect()
    }

    fn working(&self, mut answers: Vec<Answer>) -> Vec<Answer> {
        answers.retain(|answer| self.bench.leads_on(self.request, answer));
        answers
    }

    /// Whether the user has left the columns open, and their names point to no other lab.
    fn may_be_paired(&self) -> bool {
        let survey = self.survey;
        let is_elsewhere = |attempt: &Attempt| {
            let proposal = &attempt.proposal;
            let is_believed =
                proposal.confidence >= Confidence::Likely && proposal.basis >= Basis::Names;
            let is_borne_out = attempt.verdict == Verdict::Holds
                && proposal.basis >= Basis::Clue
                && proposal.confidence > Confidence::No;
            proposal.lab != "sensors" && (is_believed || is_borne_out)
        };
        survey.lab.is_none_or(|reader| reader.lab == "sensors")
            && !survey.kinds.is_empty()
            && survey.kinds.iter().all(|kind| kind.flaw.is_none())
            && survey.files.iter().all(|file| file.said.columns.keys().all(|role| role == "time"))
            && ["reference", "only", "signal"].iter().all(|key| self.request.setting(key).is_none())
            && !self.attempts.iter().any(is_elsewhere)
            && refuse::only_companions(self).is_none()
    }

    /// The answers for the best pairs. Each takes the place of a `kept` reading of its columns.
    fn pairs(&self, tables: &[Table], kept: &mut Vec<&Attempt>) -> Vec<Answer> {
        let mut ranked = self.between_files(tables);
        if ranked.is_empty() {
            ranked = tables.iter().flat_map(within).collect();
        }
        // Where each node or file is a sensor already, its other columns are other signals.
        let has_sensors = |attempt: &&Attempt| {
            let is_of_files = |log: &SensorLog| {
                log.sensors.len() > 2 && log.sensors.iter().any(|it| it.source > 0)
            };
            has_nodes(attempt) || sensors_of(attempt).is_some_and(is_of_files)
        };
        if kept.iter().any(has_sensors) {
            ranked.retain(|(_, a, b)| a.is_named_with(b));
        }
        ranked.order_by(|a, b| b.0.total_cmp(&a.0));
        let bar = ranked.first().map_or(0.0, |best| best.0 - MARGIN);
        // Sheets often repeat one another's columns.
        let mut offered: Vec<HashSet<&str>> = Vec::new();
        let mut answers = Vec::new();
        for &(_, a, b) in ranked.iter().take_while(|pair| pair.0 >= bar).take(MOST_RANKED) {
            let pairing = Pairing::of(a, b, &ranked);
            let headers: HashSet<&str> =
                pairing.columns.iter().map(|it| it.header.as_str()).collect();
            let reads_them = |attempt: &&Attempt| {
                let columns =
                    sensors_of(attempt).map(|log| log.sensors.iter().map(|it| it.column.as_str()));
                columns.is_some_and(|columns| columns.collect::<HashSet<_>>() == headers)
            };
            if offered.contains(&headers)
                || answers.len() == MOST_OFFERED
                || offered.len() == 2 * MOST_OFFERED
            {
                continue;
            }
            for answer in self.working(vec![pairing.answer(self.survey, tables)]) {
                kept.retain(|attempt| has_nodes(attempt) || !reads_them(attempt));
                answers.push(answer);
            }
            offered.push(headers);
        }
        answers
    }

    /// The merit of each pair of columns from files of two kinds that have times.
    fn between_files<'t>(&self, tables: &'t [Table]) -> Vec<Ranked<'t>> {
        let Some(log) = self.read_all(tables) else { return Vec::new() };
        let series = |candidate: &'t Candidate| {
            let files = &self.survey.kinds[candidate.kind].files;
            let is_own = |series: &&Series| {
                series.column == candidate.header
                    && files.iter().any(|&at| self.survey.files[at].name() == series.files[0])
            };
            Some((candidate, log.sensors.iter().filter(is_own).max_by_key(|it| it.times.len())?))
        };
        let all: Vec<_> =
            tables.iter().flat_map(|table| &table.candidates).filter_map(series).collect();
        let mut ranked = Vec::new();
        for (place, &(a, ours)) in all.iter().enumerate() {
            for &(b, theirs) in all[place..].iter().filter(|(b, _)| b.kind != a.kind) {
                ranked
                    .extend(a.merit(b, &check::paired(ours, theirs, 0)).map(|merit| (merit, a, b)));
            }
        }
        ranked
    }

    /// Every candidate as a sensor, if there are several kinds of file and times to line them up.
    fn read_all(&self, tables: &[Table]) -> Option<Rc<SensorLog>> {
        tables.iter().filter(|table| !table.candidates.is_empty()).nth(1)?;
        let columns = tables.iter().flat_map(|table| &table.candidates).collect();
        let everything = Pairing { columns, is_directed: false }.answer(self.survey, tables);
        // Every name has all the words of a signal that has none.
        let request = self.request.answer(&everything.set("signal", "*")).ok()?;
        let (members, heads) = (self.bench.members, self.bench.heads);
        let survey = Survey::of(members, heads, &request).ok()?;
        let binding = survey.bind(survey.proposals().first()?, usize::MAX).ok()?;
        let last_line =
            (MOST_LINES / members.len()).max(self.bench.sample(&survey).min(MOST_LINES));
        match reading::run(members, binding, &request, last_line, &mut |_| ()).ok()?.records {
            Records::Sensors(log) if log.axis != Axis::Samples => Some(log),
            _ => None,
        }
    }
}

fn within(table: &Table) -> Vec<Ranked<'_>> {
    let profile = |candidate: &Candidate| &table.view.profiles[candidate.column];
    let mut ranked = Vec::new();
    for (place, a) in table.candidates.iter().enumerate() {
        for b in &table.candidates[place + 1..] {
            ranked.extend(a.merit(b, &profile(a).beside(profile(b))).map(|merit| (merit, a, b)));
        }
    }
    ranked
}

fn sensors_of(attempt: &Attempt) -> Option<&SensorLog> {
    match &attempt.outcome {
        Ok(Log { records: Records::Sensors(log), .. }) => Some(log),
        _ => None,
    }
}

/// Any rising columns can pass for clocks, so another lab's reading needs a name to come first.
fn comes_first(attempt: &Attempt) -> bool {
    let is_named = attempt.proposal.lab == "sensors" || attempt.proposal.basis >= Basis::Clue;
    attempt.verdict == Verdict::Holds && is_named
}

fn has_nodes(attempt: &Attempt) -> bool {
    attempt.proposal.logs().any(|draft| !draft.fit.playing("node").is_empty())
}

/// A guess that lumps unlike columns together, or that no data bear out, is junk beside a pair.
fn stands_beside_pairs(attempt: &Attempt) -> bool {
    let is_whole = attempt.proposal.drafts.iter().all(Option::is_some);
    let Some(log) = sensors_of(attempt) else {
        return is_whole
            && (attempt.proposal.basis >= Basis::Clue || attempt.verdict == Verdict::Holds);
    };
    let are_alike = log.sensors.iter().all(|series| check::is_level(series, &log.sensors[0]));
    let is_timed_by_guess = |draft: &Rc<Draft>| {
        draft.basis == Basis::Behaviour
            && draft.roles.iter().any(|entry| entry.starts_with("column.time="))
    };
    match has_nodes(attempt) {
        true => are_alike || attempt.verdict == Verdict::Holds,
        false => are_alike && !attempt.proposal.logs().any(is_timed_by_guess),
    }
}
