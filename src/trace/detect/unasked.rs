//! The last hurdle for a reading that the user did not choose, once the whole log has been read.

use super::Search;
use super::draft::Basis;
use super::rivals::explained;
use super::survey::Proposal;
use crate::numeric::order::Order;
use crate::trace::check::{self, Verdict};
use crate::trace::{Confidence, Records};

/// So many readings of signal strength against distance are offered beside the sensors.
const MOST_PATH_LOSSES: usize = 2;

impl Search<'_> {
    /// Whether the attempt at `place` runs with no question.
    pub(super) fn may_run(&mut self, place: usize) -> bool {
        let attempt = &self.attempts[place];
        let log = match &attempt.outcome {
            Ok(log) if !self.is_confirmed(&attempt.proposal) => log,
            _ => return true,
        };
        let looseness = match (&attempt.verdict, &log.records) {
            (Verdict::Fails(_) | Verdict::Suspect(_), _) => {
                return self.has_said_roles(&attempt.proposal);
            }
            (Verdict::Holds | Verdict::Open, Records::Sensors(log)) => check::looseness(log),
            _ => return true,
        };
        let is_tight = looseness.is_none();
        if let Some(cause) = looseness {
            self.attempts[place].verdict = Verdict::Doubtful(cause);
        }
        !self.finds_path_loss() && is_tight
    }

    /// Whoever names the column of a role that a format requires has chosen the reading.
    fn has_said_roles(&self, proposal: &Proposal) -> bool {
        let is_said =
            |key| self.survey.files.iter().any(|file| file.said.columns.contains_key(key));
        let mut roles = proposal.logs().flat_map(|draft| draft.fit.format.roles);
        roles.any(|role| role.required && is_said(role.key))
    }

    /// Whether the rows also hold a signal strength that follows a distance. Such nodes stand
    /// apart, and their thermometers only record the conditions.
    fn finds_path_loss(&mut self) -> bool {
        let mut proposals: Vec<Proposal> =
            self.untried.extract_if(.., |proposal| is_path_loss(proposal)).collect();
        // Those that guess the fewest roles come first, since any setting can pass for a device.
        proposals.order_by_key(explained);
        for proposal in proposals {
            if self.path_losses() < MOST_PATH_LOSSES {
                self.try_sample(proposal);
            }
        }
        self.path_losses() > 0
    }

    fn path_losses(&self) -> usize {
        let holding = self.attempts.iter().filter(|attempt| attempt.verdict == Verdict::Holds);
        holding.filter(|attempt| is_path_loss(&attempt.proposal)).count()
    }
}

fn is_path_loss(proposal: &Proposal) -> bool {
    proposal.confidence > Confidence::No
        && proposal.basis >= Basis::Clue
        && proposal.logs().all(|draft| {
            ["rssi", "pair_rssi"].contains(&draft.fit.format.id)
                && !draft.fit.playing("true").is_empty()
        })
}
