//! The one rule for running unasked: a reading that is believed, that the data bear out, and that
//! no rival has survived beside.

use std::cmp::Reverse;

use super::draft::{Basis, Draft};
use super::rivals::{eclipses, explained, is_only_named, is_same, rivals};
use super::survey::Proposal;
use super::trial::Attempt;
use super::{Search, refuse};
use crate::numeric::order::Order;
use crate::trace::Confidence;
use crate::trace::check::Verdict;

/// Settings that say which sensors are to be compared, and so that the log is one of sensors.
const SENSOR_SETTINGS: [&str; 4] = ["signal", "reference", "only", "shift"];

impl Search<'_> {
    /// Whether the user has said that the files are for this proposal's lab.
    pub(super) fn is_confirmed(&self, proposal: &Proposal) -> bool {
        let sets_sensors = SENSOR_SETTINGS.iter().any(|key| self.request.setting(key).is_some());
        let names_readings =
            self.survey.files.iter().any(|file| file.said.columns.contains_key("value"));
        self.survey.lab.is_some()
            || proposal.basis == Basis::Said
            || proposal.lab == "sensors" && (sets_sensors || names_readings)
    }

    /// Whether it would run unasked, if the data bore it out.
    pub(super) fn is_trusted(&self, proposal: &Proposal) -> bool {
        let is_named = |draft: &std::rc::Rc<Draft>| {
            draft.basis >= Basis::Names && draft.view.has_header()
                || draft.confidence >= Confidence::Likely
        };
        proposal.confidence >= Confidence::Likely
            || proposal.confidence == Confidence::Possible
                && proposal.signal.is_none()
                && self.is_confirmed(proposal)
                && proposal.logs().all(is_named)
    }

    /// The attempt that runs, unless a rival has survived too.
    pub(super) fn leader(&self) -> Option<usize> {
        let is_sound = |attempt: &Attempt| match attempt.verdict {
            Verdict::Holds => true,
            Verdict::Open => {
                attempt.proposal.basis >= Basis::Names || self.is_confirmed(&attempt.proposal)
            }
            Verdict::Doubtful(_) | Verdict::Weak(_) => self.is_confirmed(&attempt.proposal),
            _ => false,
        };
        let is_obeyed = |attempt: &Attempt| {
            attempt.proposal.basis == Basis::Said
                && attempt.verdict.merit() >= Verdict::LEAST_RUNNABLE
        };
        let first = |test: &dyn Fn(&Attempt) -> bool| {
            self.attempts
                .iter()
                .position(|attempt| self.is_trusted(&attempt.proposal) && test(attempt))
        };
        // A reading in doubt is not passed over for a poorer one: the doubt is put to the user.
        let is_in_doubt = |attempt: &Attempt| {
            matches!(attempt.verdict, Verdict::Open | Verdict::Doubtful(_) | Verdict::Weak(_))
        };
        let doubted = first(&|attempt| self.survives(attempt) && is_in_doubt(attempt));
        let sound = first(&|attempt| is_sound(attempt) || is_obeyed(attempt));
        match sound {
            Some(place) => doubted.is_none_or(|doubted| place <= doubted).then_some(place),
            None => first(&is_only_named).filter(|_| {
                doubted.is_none_or(|doubted| {
                    matches!(self.attempts[doubted].verdict, Verdict::Weak(_))
                })
            }),
        }
    }

    /// Whether the data leave it standing.
    pub(super) fn survives(&self, attempt: &Attempt) -> bool {
        let proposal = &attempt.proposal;
        let is_lab_named = self.survey.lab.is_some();
        match attempt.verdict {
            _ if self.is_ruled_out(proposal) => false,
            Verdict::Holds => true,
            _ if proposal.confidence == Confidence::No => {
                proposal.drafts.iter().any(Option::is_none)
                    && matches!(attempt.verdict, Verdict::Open | Verdict::Doubtful(_))
            }
            Verdict::Doubtful(_) => true,
            Verdict::Open => {
                let has_quantity = refuse::names_a_quantity(attempt) && proposal.signal.is_none();
                proposal.basis > Basis::Behaviour || is_lab_named || has_quantity
            }
            Verdict::Weak(_) => proposal.basis >= Basis::Names || is_lab_named,
            Verdict::Suspect(_) => proposal.confidence >= Confidence::Likely,
            _ => false,
        }
    }

    /// A program's output that cannot be read as such is no log for another lab either.
    fn is_ruled_out(&self, proposal: &Proposal) -> bool {
        let first = self.attempts.first().map(|first| &first.proposal);
        let is_signed =
            first.is_some_and(|first| first.basis == Basis::Signature && first.lab != proposal.lab);
        is_signed && proposal.confidence < Confidence::Sure
    }

    /// The attempts that are worth offering, each reading once, and the best borne out first.
    pub(super) fn survivors(&self) -> impl Iterator<Item = &Attempt> {
        let mut all: Vec<&Attempt> = Vec::new();
        for attempt in self.attempts.iter().filter(|attempt| self.survives(attempt)) {
            if all.iter().all(|earlier| !is_same(earlier, attempt)) {
                all.push(attempt);
            }
        }
        let mut kept: Vec<&Attempt> = all
            .iter()
            .copied()
            .filter(|own| !all.iter().any(|other| eclipses(other, own)))
            .collect();
        kept.order_by_key(|attempt| {
            let holds = attempt.verdict == Verdict::Holds;
            let is_specific = holds && attempt.proposal.lab != "sensors";
            Reverse((holds, is_specific.then(|| explained(&attempt.proposal))))
        });
        kept.into_iter()
    }

    pub(super) fn choose(&self) -> Option<usize> {
        if let Some(place) = self.leader() {
            return self.is_unrivalled(place).then_some(place);
        }
        let survivors: Vec<&Attempt> = self.survivors().collect();
        let has_format =
            self.survey.files.iter().any(|file| file.said.format.is_some() && !file.is_ignored());
        // Its format doubted which column is which, and the data have settled that.
        let is_named_ranging = |attempt: &Attempt| {
            attempt.proposal.lab == "ranging" && attempt.proposal.basis == Basis::Names
        };
        if let [only] = survivors[..]
            && (has_format || is_named_ranging(only))
            && only.verdict == Verdict::Holds
            && only.proposal.confidence > Confidence::No
        {
            return self.attempts.iter().position(|attempt| std::ptr::eq(attempt, only));
        }
        let is_faint = |attempt: &&Attempt| {
            matches!(attempt.verdict, Verdict::Weak(_)) && attempt.proposal.basis < Basis::Names
        };
        let last_resort =
            self.attempts.iter().position(|attempt| self.runs_for_want_of_better(attempt));
        last_resort.filter(|_| survivors.iter().all(is_faint))
    }

    /// Columns that were plainly named for one lab do not become sensors by failing there.
    fn is_fallback(&self, attempt: &Attempt) -> bool {
        let (first, own) = (&self.attempts[0].proposal, &attempt.proposal);
        let is_second_best = first.confidence == Confidence::Sure
            && first.lab != own.lab
            && own.confidence < Confidence::Sure;
        self.is_ruled_out(own) || is_second_best && !refuse::names_a_quantity(attempt)
    }

    fn is_unrivalled(&self, place: usize) -> bool {
        let leader = &self.attempts[place];
        let is_rival = |other: &Attempt| {
            let is_weaker = match other.verdict {
                Verdict::Holds => false,
                Verdict::Weak(_) => true,
                Verdict::Suspect(_) if leader.verdict == Verdict::Holds => true,
                // Where one cannot be tested, the one that explains more columns is believed.
                _ => {
                    leader.proposal.confidence == Confidence::Sure
                        && explained(&other.proposal) < explained(&leader.proposal)
                }
            };
            !is_same(leader, other) && rivals(&other.proposal, leader) && !is_weaker
        };
        let mut others = self.attempts.iter().filter(|other| self.survives(other));
        !self.is_fallback(leader) && !others.any(is_rival)
    }

    /// What the user chose runs though it fails. So does a lone sensor, of which the lab says more.
    fn runs_for_want_of_better(&self, attempt: &Attempt) -> bool {
        let is_confirmed = self.is_confirmed(&attempt.proposal);
        // The cause for which a better reading was refused says more than a poorer reading would.
        let first = &self.attempts[0];
        let is_refused = first.proposal.confidence >= Confidence::Likely
            && first.verdict == Verdict::Unreadable
            && first.proposal.lab == attempt.proposal.lab
            && !is_confirmed;
        let is_plainly_a_sensor = || {
            refuse::names_a_quantity(attempt)
                || refuse::names_a_sensor(attempt) && refuse::near_miss(self).is_none()
        };
        self.is_trusted(&attempt.proposal)
            && !is_refused
            && (is_confirmed || !self.is_fallback(attempt))
            && match attempt.verdict {
                Verdict::Fails(_) | Verdict::Suspect(_) => is_confirmed,
                Verdict::Alone(_) => is_confirmed || is_plainly_a_sensor(),
                _ => false,
            }
    }
}
