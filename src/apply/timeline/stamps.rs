//! Single stamps, of common events or of any rows.

use super::{Clock, End, Timeline, laps, seconds};
use crate::apply::columns::{Columns, Corrected, Flag, flag_of};
use crate::apply::corrections::Nanos;
use crate::apply::validation::{Residuals, Validation};
use crate::apply::{Job, Outcome};
use crate::numeric::order::Order;
use crate::trace::Records;
use crate::trace::transcript::{FoundStamp, Value};
use crate::{Error, Finding, format};

/// A date stays a date if it moves by less than this many nanoseconds: 30 years.
const LONGEST_MOVE: u64 = 30 * 365 * 86_400 * 1_000_000_000;

/// One node of the log.
struct Track {
    clock: Option<Clock>,
    period: Option<i128>,
    /// The first stamp and the last of the run that the calibration holds for.
    ends: [i128; 2],
    /// What those stamps lack to count on from the calibrated ones, once that is settled.
    turns: Option<i128>,
}

/// A log's stamps on their way to the reference's timeline.
struct Placing<'a> {
    stamps: &'a [FoundStamp],
    tracks: Vec<Track>,
    /// Each stamp with its counter's turns within the log, or `None` if it is of another run.
    counts: Vec<Option<i128>>,
    /// The stamps of each event.
    events: Vec<Vec<usize>>,
}

pub(super) fn correct(
    model: &Timeline,
    end: Option<End>,
    job: &Job,
    columns: &mut Columns,
) -> Result<Outcome, Error> {
    let (transcript, found) = (job.transcript, &job.transcript.found);
    let Records::Clocks(log) = &transcript.log.records else {
        return Err(Error::unusable("The files hold no stamps."));
    };
    let mut result = model.name();
    let mut clocks: Vec<Option<Clock>> =
        job.matches.places.iter().map(|it| Some(model.nodes[(*it)?].clone())).collect();
    let names_nodes = transcript.tables.iter().any(|table| table.column("node").is_some());
    if model.is_twoway && !names_nodes && job.matches.count() == 0 {
        let peer = watched(model, job)?;
        result = format!("the time of {}, taking them for the initiator's", peer.id);
        clocks.fill(Some(peer.inverse()));
    }
    let track = |(id, clock): (&String, Option<Clock>)| {
        let saved = clock.as_ref().and_then(|clock| Some(clock.counter?.wraps_after?.0));
        let period =
            saved.or(log.periods.get(id).map(|&it| it.into())).filter(|&period| period > 0);
        Track {
            clock: clock.filter(|clock| clock.offset.is_some()),
            period,
            ends: [0; 2],
            turns: None,
        }
    };
    let mut placing =
        Placing::new(&found.stamps, found.nodes.ids().iter().zip(clocks).map(track).collect());
    let findings = placing.settle(end, found.nodes.ids());

    let is_reference =
        |node: usize| placing.tracks[node].clock.as_ref().is_some_and(|it| model.is_reference(it));
    let corrected: Vec<Corrected<i64>> =
        (0..found.stamps.len()).map(|at| placing.correct(at)).collect();
    for (stamp, corrected) in found.stamps.iter().zip(&corrected) {
        let flag = if corrected.is_ok() && is_reference(stamp.node) {
            Flag::Reference
        } else {
            flag_of(corrected)
        };
        let zone = stamp
            .spot
            .column
            .and_then(|it| transcript.tables[stamp.spot.row.file()].dates_are_zoned(it));
        let offset = placing.tracks[stamp.node].clock.as_ref().and_then(|clock| clock.offset);
        let zone =
            zone.filter(|_| offset.is_none_or(|it| it.0.unsigned_abs() < LONGEST_MOVE.into()));
        let value = corrected.map_or(Value::Empty, |(time, _)| {
            zone.map_or(Value::Seconds(time), |it| Value::Date(time, it))
        });
        let unit = if zone.is_some() { "" } else { "s" };
        columns.add(stamp.spot, (stamp.node, found.nodes.id(stamp.node)), unit, value, flag);
        columns.count(flag, [stamp.node]);
    }

    let mut each = vec![Residuals::default(); found.nodes.len()];
    for event in &placing.events {
        let both = |&at: &usize| {
            Some((at, [Nanos::from(found.stamps[at].instant).0, corrected[at].ok()?.0.into()]))
        };
        let known: Vec<(usize, [i128; 2])> = event.iter().filter_map(both).collect();
        let truth = event
            .iter()
            .find_map(|&at| found.stamps[at].true_time)
            .filter(|_| model.reference.is_none());
        let own = known.iter().find(|it| is_reference(found.stamps[it.0].node));
        let target = truth.map(|it| [Nanos::from(it).0; 2]).or(own.map(|it| it.1));
        let sums = [0, 1].map(|stage| known.iter().map(|it| it.1[stage]).sum::<i128>());
        for &(at, times) in known.iter().filter(|it| !is_reference(found.stamps[it.0].node)) {
            let others = known.len() as i128 - 1;
            let of_others =
                (others > 0).then(|| [0, 1].map(|stage| (sums[stage] - times[stage]) / others));
            if let Some(target) = target.or(of_others) {
                each[found.stamps[at].node]
                    .add(Some(seconds(times[0] - target[0])), seconds(times[1] - target[1]));
            }
        }
    }
    let against = "the other stamps of the same events";
    let validation =
        Validation::new(against, "s", found.nodes.ids(), &each, &Residuals::pooled(&each));
    Ok(Outcome { result, noun: "stamp", validation, findings })
}

/// The peer whose time the initiator's rows get.
fn watched<'a>(model: &'a Timeline, job: &Job) -> Result<&'a Clock, Error> {
    let wanted = job.request.setting("peer").or(model.reference.as_deref());
    model.nodes.iter().find(|peer| wanted.is_none_or(|id| peer.id == id)).ok_or_else(|| {
        let ids: Vec<&str> = model.nodes.iter().map(|peer| peer.id.as_str()).collect();
        Error::Usage(format!("`peer` must be one of {}.", format::list(&ids, 12)))
    })
}

impl<'a> Placing<'a> {
    fn new(stamps: &'a [FoundStamp], mut tracks: Vec<Track>) -> Self {
        let mut order: Vec<usize> = (0..stamps.len()).collect();
        order.order_by_key(|&at| (stamps[at].node, stamps[at].spot));
        let mut counts = vec![None; stamps.len()];
        for own in order.chunk_by(|&a, &b| stamps[a].node == stamps[b].node) {
            let track = &mut tracks[stamps[own[0]].node];
            let placed = runs(&own.iter().map(|&at| stamps[at]).collect::<Vec<_>>(), track.period);
            let mut ends: Vec<[i128; 2]> = Vec::new();
            for &(run, count) in &placed {
                ends.resize(ends.len().max(run + 1), [i128::MAX, i128::MIN]);
                ends[run] = [ends[run][0].min(count), ends[run][1].max(count)];
            }
            let counter = track.clock.as_ref().and_then(|clock| clock.counter);
            // The first stamp that the calibration saw may not be the first that the file has.
            let exact = placed
                .iter()
                .find(|it| counter.is_some_and(|own| ends.len() > 1 && own.last.0 == it.1));
            let chosen = exact.map_or_else(|| laps::calibrated_run(&ends, counter), |it| it.0);
            let is_calibrated_log = |own: super::model::Counter| {
                [own.first.0, own.last.0].iter().all(|&count| placed.contains(&(chosen, count)))
            };
            track.turns = counter.is_some_and(is_calibrated_log).then_some(0);
            track.ends = ends[chosen];
            own.iter()
                .zip(placed)
                .for_each(|(&at, (run, count))| counts[at] = (run == chosen).then_some(count));
        }
        order.retain(|&at| stamps[at].event.is_some());
        order.order_by_key(|&at| stamps[at].event);
        let events =
            order.chunk_by(|&a, &b| stamps[a].event == stamps[b].event).map(Vec::from).collect();
        Self { stamps, tracks, counts, events }
    }

    fn track(&self, at: usize) -> &Track {
        &self.tracks[self.stamps[at].node]
    }

    fn correct(&self, at: usize) -> Corrected<i64> {
        let track = self.track(at);
        let clock = track.clock.as_ref().ok_or(Flag::NoCalibration)?;
        clock.correct(self.counts[at].ok_or(Flag::ClockReset)? + track.turns.unwrap_or(0))
    }

    /// The reference's time of a stamp, by the turns that are settled so far.
    fn time(&self, at: usize) -> Option<i128> {
        let track = self.track(at);
        track.clock.as_ref()?.time_at(self.counts[at]? + track.turns?)
    }

    /// Gives each counter its turns: by a clock that shares an event with it, or else by the
    /// calibrated stamps alone.
    fn settle(&mut self, end: Option<End>, ids: &[String]) -> Vec<Finding> {
        let counter = |track: &Track| track.clock.as_ref()?.counter;
        let alone =
            |track: &Track| Some(laps::continuing(track.ends, counter(track), track.period));
        self.tracks
            .iter_mut()
            .filter(|track| track.period.is_none())
            .for_each(|track| track.turns = Some(0));
        let is_open =
            self.tracks.iter().all(|track| track.turns.is_none() || track.clock.is_none());
        for event in 0..self.events.len() {
            let mut told = self.events[event].iter().find_map(|&at| self.time(at));
            for &at in &self.events[event] {
                let track = &mut self.tracks[self.stamps[at].node];
                let (None, Some(clock), Some(count)) = (track.turns, &track.clock, self.counts[at])
                else {
                    continue;
                };
                let expected = told.and_then(|time| clock.inverse().time_at(time));
                track.turns =
                    expected.map(|it| laps::toward(count, it, track.period)).or(alone(track));
                told = told.or(self.time(at));
            }
        }
        self.tracks.iter_mut().for_each(|track| track.turns = track.turns.or(alone(track)));
        if let Some(end) = end {
            let at = end.of((0..self.stamps.len()).filter_map(|at| self.time(at)));
            self.tracks
                .iter_mut()
                .flat_map(|track| &mut track.clock)
                .for_each(|clock| clock.at = at);
        }
        let further = if is_open && end.is_none() { self.further_turns() } else { 0 };
        for track in &mut self.tracks {
            track.turns = track.turns.map(|turns| turns + further * track.period.unwrap_or(0));
        }

        let placed = |track: &Track| {
            laps::finding(
                track.period?,
                track.ends[0] + track.turns? - counter(track)?.last.0,
                further != 0,
            )
            .into()
        };
        let is_earlier = |track: &Track| {
            track.period.is_none() && counter(track).is_some_and(|it| track.ends[1] < it.first.0)
        };
        let earlier: Vec<&str> = self
            .tracks
            .iter()
            .zip(ids)
            .filter(|it| is_earlier(it.0))
            .map(|it| it.1.as_str())
            .collect();
        let wrapped: Option<Finding> = self.tracks.iter().find_map(placed).filter(|_| is_open);
        wrapped.into_iter().chain((!earlier.is_empty()).then(|| laps::earlier(&earlier))).collect()
    }

    /// Each turn that all the counters have made unseen parts two clocks by their skews' difference.
    fn further_turns(&self) -> i128 {
        let turns = |pair: &[usize]| {
            let [a, b] = [pair[0], pair[1]].map(|at| self.track(at));
            let period = a.period.filter(|_| a.period == b.period)? as f64;
            let each_turn = period * (b.clock.as_ref()?.excess() - a.clock.as_ref()?.excess());
            Some((self.time(pair[1])? - self.time(pair[0])?) as f64 / each_turn)
        };
        laps::shown_by(
            self.events.iter().flat_map(|event| event.windows(2)).filter_map(turns).collect(),
        )
    }
}

/// For each stamp of one node, in the order of the rows, the number of reboots before it and its
/// count. One that the reader did not follow takes both from the nearer of its neighbours.
fn runs(stamps: &[FoundStamp], period: Option<i128>) -> Vec<(usize, i128)> {
    let mut ranked: Vec<usize> =
        (0..stamps.len()).filter(|&at| stamps[at].rank.is_some()).collect();
    let followed = ranked.clone();
    let mut placed: Vec<(usize, i128)> =
        stamps.iter().map(|it| (0, Nanos::from(it.instant).0)).collect();
    ranked.order_by_key(|&at| stamps[at].rank);
    for pair in ranked.windows(2) {
        placed[pair[1]].0 = placed[pair[0]].0 + usize::from(stamps[pair[1]].rebooted);
    }
    for at in (0..stamps.len()).filter(|&at| stamps[at].rank.is_none()) {
        let next = followed.get(followed.partition_point(|&other| other < at)).copied();
        // Before the first stamp that was followed, only that one has its turns.
        let previous =
            at.checked_sub(1).filter(|_| followed.first().is_none_or(|&first| first < at));
        let beside = |other: usize| {
            let ((run, guide), own) = (placed[other], placed[at].1);
            let count = own + laps::toward(own, guide, period);
            ((count - guide).abs(), (run, count))
        };
        placed[at] =
            previous.into_iter().chain(next).map(beside).min().map_or(placed[at], |it| it.1);
    }
    placed
}
