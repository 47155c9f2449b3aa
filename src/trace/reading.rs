//! An import in progress: what a lab's reader works with.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::bytes::Member;
use super::detect::{Binding, Part};
use super::registry::Reader;
use super::report::Ledger;
use super::table::{self, Pass, Plan};
use super::transcript::{Found, Transcript};
use super::{
    Column, ColumnUse, ImportError, Log, Origin, Report, Request, Row, Skip, Table, sentence,
};
use crate::Finding;
use crate::format::{count, counted, list};
use crate::numeric::order::Order;

/// More unreadable rows than this share deserve a warning as well as a line in the report.
const WORRYING_SHARE: f64 = 0.1;

/// The files of one import, and the account of their rows.
pub struct Import<'a> {
    members: &'a [Member<'a>],
    tables: Vec<Rc<Table>>,
    request: &'a Request,
    ledger: Ledger,
    warnings: Vec<Finding>,
    progress: &'a mut dyn FnMut(f64),
    /// The stored bytes of the tables that have been read.
    done: u64,
    last_line: usize,
    reader: &'static Reader,
    /// The reader's part of the sentence.
    clauses: Vec<String>,
    /// The columns that have a role and were not read, by table.
    unused: BTreeSet<(usize, Column)>,
    found: Option<Found>,
}

/// Reads the files as `binding` says, each as far as `last_line`.
pub(super) fn run(
    members: &[Member],
    binding: Binding,
    request: &Request,
    last_line: usize,
    progress: &mut dyn FnMut(f64),
) -> Result<Log, ImportError> {
    Ok(read(members, binding, request, (last_line, None), progress)?.log)
}

/// Reads the files whole, and notes where each observation stands.
pub(super) fn transcribe(
    members: &[Member],
    binding: Binding,
    request: &Request,
    progress: &mut dyn FnMut(f64),
) -> Result<Transcript, ImportError> {
    read(members, binding, request, (usize::MAX, Some(Found::default())), progress)
}

fn read(
    members: &[Member],
    binding: Binding,
    request: &Request,
    (last_line, found): (usize, Option<Found>),
    progress: &mut dyn FnMut(f64),
) -> Result<Transcript, ImportError> {
    let Binding { lab, reader, parts, findings: mut warnings, mut mapping } = binding;
    let plans: Vec<Plan> = (members.iter().zip(&parts).enumerate())
        .filter_map(|(place, (member, part))| {
            part.as_ref().map(|Part { fit, said, .. }| Plan { member, place, fit, said })
        })
        .collect();
    warnings.extend(plans.iter().flat_map(|plan| plan.member.findings.clone()));
    let tick_hz = request
        .setting("tick_hz")
        .and_then(|text| text.parse().ok())
        .filter(|&rate: &f64| rate > 0.0 && reader.counts_ticks);
    let tables = table::settle(&plans, tick_hz, &mut warnings)?.into_iter().map(Rc::new).collect();
    let mut import = Import {
        members,
        tables,
        request,
        ledger: Ledger::default(),
        warnings,
        progress,
        done: 0,
        last_line,
        reader,
        clauses: Vec::new(),
        unused: BTreeSet::new(),
        found,
    };
    import.ledger.skips = import.found.as_ref().map(|_| Vec::new());
    let records = (reader.read)(&mut import);
    let mut report = import.ledger.report(&import.tables);
    let records = match records {
        Err(error) if error.has_remedy() || !error.needs_dialog() => return Err(error),
        _ if report.rows_used == 0 && report.rows_read > 0 => return Err(nothing_used(&report)),
        other => other?,
    };
    import.warn_of_unreadable(&report);
    import.warnings.extend(super::lookalike::finding(&records));
    (import.progress)(1.0);
    let files = import.tables.iter().map(|table| table.name.clone()).collect();
    report.columns = import.column_uses(&parts);
    let names_unused = plans.iter().any(|plan| !plan.fit.is_positional);
    report.reading = sentence::of(&records, &import.clauses, &report.columns, names_unused);
    import
        .tables
        .iter()
        .for_each(|table| mapping.files[table.member].date_order = table.date_order);
    let findings = import.warnings;
    let log = Log { lab, files, records, report, mapping, findings, headers: Vec::new() };
    let mut skips = import.ledger.skips.unwrap_or_default();
    skips.order_by_key(|skip| skip.0);
    Ok(Transcript { log, found: import.found.unwrap_or_default(), tables: import.tables, skips })
}

fn nothing_used(report: &Report) -> ImportError {
    let most =
        report.skipped.iter().max_by_key(|skipped| skipped.count).expect("the rows went somewhere");
    let reasons: Vec<String> = report
        .skipped
        .iter()
        .map(|skipped| format!("{} ({})", skipped.reason, count(skipped.count)))
        .collect();
    let message = format!(
        "none of the {} can be used as {}: {}.",
        counted(report.rows_read, "row"),
        report.format,
        list(&reasons, 4)
    );
    ImportError::at_line(&most.file, most.first_line, message)
}

impl Import<'_> {
    /// The files, in the order given.
    pub fn tables(&self) -> Vec<Rc<Table>> {
        self.tables.clone()
    }

    /// Hands every data row of `table` to `visit`, which uses it or says why not. Call it once
    /// for each table.
    pub fn read(
        &mut self,
        table: &Table,
        mut visit: impl FnMut(&Row) -> Result<(), Skip>,
    ) -> Result<(), ImportError> {
        self.scan(table, &mut visit)
    }

    fn scan(
        &mut self,
        table: &Table,
        visit: &mut dyn FnMut(&Row) -> Result<(), Skip>,
    ) -> Result<(), ImportError> {
        let total: u64 = self.tables.iter().map(|table| self.members[table.member].size).sum();
        let (member, done) = (&self.members[table.member], self.done);
        let mut progress =
            |taken: u64| (self.progress)(((done + taken) as f64 / total.max(1) as f64).min(1.0));
        progress(0);
        let pass = Pass {
            ledger: &mut self.ledger,
            warnings: &mut self.warnings,
            progress: &mut progress,
            last_line: self.last_line,
            reader: self.reader,
        };
        table.scan(member, pass, visit)?;
        self.done += member.size;
        Ok(())
    }

    /// Reads the tables again for `work`, which leaves no trace in the account or the findings.
    pub(super) fn aside<T>(&self, work: impl FnOnce(&mut Import) -> T) -> T {
        work(&mut Import {
            members: self.members,
            tables: self.tables.clone(),
            request: self.request,
            ledger: Ledger::default(),
            warnings: Vec::new(),
            progress: &mut |_| (),
            done: 0,
            last_line: self.last_line,
            reader: self.reader,
            clauses: Vec::new(),
            unused: BTreeSet::new(),
            found: None,
        })
    }

    /// Where a reader notes the spot of each observation, if the rows are to be corrected.
    pub(super) fn found(&mut self) -> Option<&mut Found> {
        self.found.as_mut()
    }

    /// The different texts in a column, in order of appearance. It takes a pass of its own, which
    /// enters nothing in the account.
    pub(super) fn distinct(
        &self,
        table: &Table,
        column: Column,
        most: usize,
    ) -> Result<Vec<String>, ImportError> {
        let mut texts: Vec<String> = Vec::new();
        let pass = Pass {
            ledger: &mut Ledger::default(),
            warnings: &mut Vec::new(),
            progress: &mut |_| (),
            last_line: self.last_line,
            reader: self.reader,
        };
        table.scan(&self.members[table.member], pass, &mut |row| {
            if texts.len() < most
                && !row.is_missing(column)
                && !texts.iter().any(|text| text == row.text(column))
            {
                texts.push(row.text(column).into());
            }
            Ok(())
        })?;
        Ok(texts)
    }

    /// Counts a row as skipped that had counted as used. Saying so again changes nothing.
    pub fn skip(&mut self, row: Origin, reason: impl Into<Skip>) {
        self.ledger.withdraw(row, reason.into());
    }

    /// Adds a finding. Adding it again changes nothing.
    pub fn add(&mut self, finding: Finding) {
        if !self.warnings.contains(&finding) {
            self.warnings.push(finding);
        }
    }

    /// Adds a clause, such as "temperature in °C from “T1”", to the sentence of what was read. The
    /// number of nodes comes before it, and the span of time after it.
    pub fn describe(&mut self, clause: impl Into<String>) {
        let clause = clause.into();
        if !self.clauses.contains(&clause) {
            self.clauses.push(clause);
        }
    }

    /// Notes that a column is not read, although it has a role.
    pub fn leave_out(&mut self, table: &Table, column: Column) {
        self.unused.insert((table.index, column));
    }

    /// Whether only the first lines of the files are read.
    pub fn is_trial(&self) -> bool {
        self.last_line != usize::MAX
    }

    fn column_uses(&self, parts: &[Option<Part>]) -> Vec<ColumnUse> {
        let mut uses = Vec::new();
        for (table, part) in self.tables.iter().zip(parts.iter().flatten()) {
            let mut roles = vec![None; part.fit.names.len()];
            for (role, columns) in part.fit.filled() {
                columns.iter().for_each(|&column| roles[column] = Some(role.key));
            }
            for (column, name) in table.all_columns().zip(part.headers()) {
                let role =
                    roles[column.index()].filter(|_| !self.unused.contains(&(table.index, column)));
                uses.push(ColumnUse { file: table.name.clone(), name: name.clone(), role });
            }
        }
        uses
    }

    /// The text of a lab setting, if the user gave one.
    pub fn setting(&self, key: &str) -> Option<&str> {
        self.request.setting(key)
    }

    /// Refuses a log with more nodes than the lab can take.
    pub fn check_nodes(&self, nodes: usize, limit: usize) -> Result<(), ImportError> {
        if nodes <= limit {
            return Ok(());
        }
        let files: Vec<&str> = self.tables.iter().map(|table| table.name.as_str()).collect();
        let message = format!(
            "there are more nodes than the limit of {}. Check that the right column holds the node, or keep fewer with a filter.",
            count(limit)
        );
        Err(ImportError::in_file(&list(&files, 3), message))
    }

    /// An error that names the file and line of a row.
    pub fn error_at(&self, row: Origin, message: impl std::fmt::Display) -> ImportError {
        ImportError::at_line(&self.tables[row.file()].name, row.line(), message)
    }

    fn warn_of_unreadable(&mut self, report: &Report) {
        let is_unreadable =
            |reason: &str| reason.starts_with("not a ") || reason.starts_with("more cells");
        for skipped in report.skipped.iter().filter(|skipped| is_unreadable(&skipped.reason)) {
            if skipped.count as f64 > WORRYING_SHARE * report.rows_read as f64 {
                let (rows, file, line) =
                    (counted(skipped.count, "row"), &skipped.file, skipped.first_line);
                let reason = &skipped.reason;
                let text =
                    format!("{file}: {rows} could not be read, from line {line} on: {reason}.");
                self.add(Finding::warning("unreadable_rows", text));
            }
        }
    }
}
