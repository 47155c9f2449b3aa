//! Sensors and their reference, as an answer that the user can give.

use super::candidate::{Candidate, Table};
use super::file::IGNORE;
use super::survey::Survey;
use crate::format::list_item;
use crate::numeric::order::Order;
use crate::trace::error::{quoted, quoted_list};
use crate::trace::{Answer, Request};

/// Two columns, after the merit of pairing them.
pub type Ranked<'a> = (f64, &'a Candidate, &'a Candidate);

/// Some sensors, and last the column that they are compared with.
pub struct Pairing<'a> {
    pub columns: Vec<&'a Candidate>,
    /// Whether the last is plainly the reference. If not, that is the next question.
    pub is_directed: bool,
}

impl<'a> Pairing<'a> {
    /// The two columns, with the peers of either that follow the other too.
    pub fn of(a: &'a Candidate, b: &'a Candidate, ranked: &[Ranked<'a>]) -> Self {
        let peers = |own: &'a Candidate, other: &'a Candidate| {
            let both_ways = ranked.iter().flat_map(|&(_, a, b)| [(a, b), (b, a)]);
            let partners =
                both_ways.filter(|(_, with)| std::ptr::eq(*with, other)).map(|(it, _)| it);
            let mut peers: Vec<&Candidate> =
                partners.filter(|it| std::ptr::eq(*it, own) || it.is_kin(own)).collect();
            peers.order_by_key(|it| it.column);
            peers
        };
        let rank =
            |own: &'a Candidate, other| (own.authority, std::cmp::Reverse(peers(own, other).len()));
        let (sensor, reference) = if rank(a, b) > rank(b, a) { (b, a) } else { (a, b) };
        let mut columns = peers(sensor, reference);
        columns.push(reference);
        Self { columns, is_directed: reference.authority > sensor.authority }
    }

    pub fn answer(&self, survey: &Survey, tables: &[Table]) -> Answer {
        let file = |candidate: &Candidate| survey.first_of(&survey.kinds[candidate.kind]).name();
        let (last, sensors) = self.columns.split_last().expect("a pairing has columns");
        let place = |candidate: &Candidate| match tables.len() {
            1 => String::new(),
            _ => format!(" in {}", file(candidate)),
        };
        let label = format!(
            "{}{} {} {}{}",
            quoted_list(sensors.iter().map(|it| &it.header), 3),
            sensors.first().filter(|it| it.kind != last.kind).map_or(String::new(), |it| place(it)),
            if self.is_directed { "against the reference" } else { "compared with" },
            quoted(&last.header),
            place(last)
        );
        let mut answer = Answer::new(label);
        answer.lab = survey.lab.is_none().then(|| "sensors".into());
        let mut unused = Vec::new();
        for (place, (kind, table)) in survey.kinds.iter().zip(tables).enumerate() {
            let own = self.columns.iter().filter(|it| it.kind == place);
            let own: Vec<String> = own.map(|it| table.view.spell(it.column)).collect();
            if own.is_empty() {
                unused.extend(&kind.files);
                continue;
            }
            let entries =
                table.shape.iter().cloned().chain([format!("column.value={}", own.join(","))]);
            for entry in entries {
                answer.entries.extend(
                    survey.scopes(&kind.files).into_iter().map(|scope| (scope, entry.clone())),
                );
            }
        }
        for scope in if unused.is_empty() { Vec::new() } else { survey.scopes(&unused) } {
            answer.entries.push((scope, format!("format={IGNORE}")));
        }
        if !self.is_directed {
            return answer.set("reference", Request::TO_BE_ASKED);
        }
        // Where both files have one header, only the file tells the reference from the sensor.
        let is_shared = sensors.iter().any(|it| it.header == last.header);
        answer.set("reference", &list_item(if is_shared { file(last) } else { &last.header }))
    }
}
