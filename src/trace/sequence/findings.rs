//! Telling the user what was mended, and what could have been read in another way.

use super::{Direction, Stage};
use crate::Finding;
use crate::format::{self, counted};
use crate::trace::{Decimal, Import};

impl Stage {
    /// Skips the duplicates and words the findings. `after_reboot` is a sentence on what a reboot
    /// means for this lab's results.
    pub fn report(mut self, import: &mut Import, after_reboot: &str) {
        for &row in self.duplicates.iter().filter(|&&row| !self.kept.contains(row)) {
            import.skip(row, "a duplicate of another row");
        }
        self.wraps.sort_unstable();
        self.wraps.dedup();
        if !self.wraps.is_empty() {
            let moduli: Vec<String> = self.wraps.iter().map(|&modulus| written(modulus)).collect();
            let text = format!(
                "The counters wrap at {}, and were unwrapped. Whole turns between two counters \
                 cannot be known.",
                format::list(&moduli, 3)
            );
            import.add(Finding::note("counter_wrapped", text));
        }
        if let Some(first) = self.reboots.iter().map(|&(_, row)| row).min() {
            let mut ids: Vec<&str> = self.reboots.iter().map(|(id, _)| id.as_str()).collect();
            ids.retain(|id| !id.is_empty());
            ids.sort_unstable();
            ids.dedup();
            let whose = if ids.is_empty() { "its clock".into() } else { format::nodes(&ids) };
            let reboots = counted(self.reboots.len(), "reboot");
            let text = format!("the log shows {reboots} of {whose}, first here. {after_reboot}");
            self.doubts.insert(0, (first, Finding::warning("counter_restarted", text)));
        }
        // A doubt that many nodes share is voiced once.
        self.doubts.dedup_by(|(_, a), (_, b)| a.text == b.text);
        for (row, mut finding) in self.doubts {
            finding.text = import.error_at(row, &finding.text).message().into();
            import.add(finding);
        }
    }
}

fn written(modulus: Decimal) -> String {
    let digit = super::digit_with(Decimal::ONE, modulus);
    format::fixed(modulus.to_f64(), (Decimal::ONE.0 / digit.0).ilog10() as usize)
}

pub(super) fn order_guessed(direction: Direction) -> Finding {
    let (taken, other) = match direction {
        Direction::NewestFirst => ("newest", "oldest"),
        _ => ("oldest", "newest"),
    };
    let text = format!(
        "the rows were read as {taken} first, but a counter that goes over half a turn between rows \
         looks the same both ways. If they run {other} first, the results are wrong: put the line \
         `# order={other}_first` above the header."
    );
    Finding::warning("order_guessed", text)
}

pub(super) fn order_by_stamps() -> Finding {
    let text = "the stamps contradict the event numbers, so the events were put in the order of \
                their stamps. If the numbers are right, add a `time` column.";
    Finding::warning("order_by_stamps", text)
}

pub(super) fn common_restart() -> Finding {
    let text = "all the clocks fall back together, which was read as a restart. If their counters \
                wrapped during a silence instead, add a `time` column, or give `counter_bits` in \
                the mapping.";
    Finding::warning("common_restart", text)
}

pub(super) fn long_silences(count: usize) -> Finding {
    let text = format!(
        "the log has {} of over half a turn of the counters, first before this line. Whole turns or \
         a restart may be hidden there, and the skews are then wrong. Add a `time` column.",
        counted(count, "silence")
    );
    Finding::warning("long_silence", text)
}
