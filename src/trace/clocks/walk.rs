//! Following each node's counter through wraps and reboots, with the other nodes as witnesses.
//!
//! A counter alone cannot say how often it wrapped during a silence, or whether it fell back by a
//! wrap or by a reboot. The other stamps of the same event say how much time has passed.

use super::alignment::{Alignment, centred};
use super::counters::Counter;
use super::gather::{Heard, Stamp};
use super::schedule::Schedule;
use crate::observation::Timestamp;
use crate::trace::Decimal;

/// A clock is on course if it is within this many seconds of the others, plus this share of the
/// time since it was last heard, which allows even for an RC oscillator.
const SLACK: f64 = 0.02;
const RATE_SLACK: f64 = 0.02;

/// Events may be out of order by this many seconds, or this share of a counter's period.
const DISORDER: f64 = 1.0;
const PERIOD_DISORDER: f64 = 0.05;

/// A fall that would mean a silence of over half a period, and over this, is a reboot.
const LONGEST_SILENCE: f64 = 3_600.0;

/// What a walk through the events finds.
#[derive(Default)]
pub struct Course {
    pub times: Vec<f64>,
    /// For each stamp, the wraps before it.
    pub turns: Vec<f64>,
    /// The event and the place in it of each first stamp after a reboot.
    pub reboots: Vec<(usize, usize)>,
    /// How many stamps fell where no wrap explains it.
    pub falls: usize,
    /// For each wrap, the times between which it came, and for each reboot its time.
    wraps: Vec<(f64, f64)>,
    births: Vec<f64>,
    /// The first event at which all the clocks fell back.
    pub common_fall: Option<usize>,
    /// The events after a silence that only the counters measure, and that may be too long for them.
    pub silences: Vec<usize>,
}

impl Course {
    /// Whether some counter wraps while none reboots. When a whole network restarts, one of its
    /// counters may happen to fall as if it had wrapped.
    pub fn shows_a_wrap(&self) -> bool {
        self.wraps.iter().any(|&(from, to)| {
            let next = self.births.partition_point(|&birth| birth < from);
            self.births.get(next).is_none_or(|&birth| birth > to)
        })
    }

    /// Notes what became of a counter from its `mark` to this stamp, which has so many `turns`.
    fn note(&mut self, stamp: &Stamp, mark: Mark, time: f64, turns: f64, state: State) {
        match state {
            State::OnCourse => self.wraps.extend((turns > mark.turns).then_some((mark.time, time))),
            State::Astray => self.falls += usize::from(stamp.seconds() < mark.seconds),
            State::Rebooted => {
                self.falls += 1;
                self.births.push((time - stamp.seconds()).max(mark.time).min(time));
            }
        }
    }
}

/// How a stamp stands to its node's earlier ones.
#[derive(Clone, Copy, PartialEq)]
enum State {
    OnCourse,
    Astray,
    Rebooted,
}

/// A group of linked nodes, at its latest event.
#[derive(Clone, Copy)]
struct Group {
    /// Its time less its clock.
    origin: f64,
    event: usize,
    time: f64,
    logged: Option<Timestamp>,
}

/// A node as it was when last on course.
#[derive(Clone, Copy)]
struct Mark {
    time: f64,
    seconds: f64,
    turns: f64,
    /// Whether its latest stamp was off course.
    strayed: bool,
    /// How often all the clocks had fallen back by then.
    run: usize,
}

pub struct Walk<'a> {
    counter: &'a Counter,
    period: Option<f64>,
    alignment: Alignment,
    marks: Vec<Option<Mark>>,
    groups: Vec<Option<Group>>,
    schedule: Option<&'a Schedule>,
    /// How often all the clocks have fallen back.
    run: usize,
}

impl<'a> Walk<'a> {
    pub fn along(
        events: &[Heard],
        counter: &'a Counter,
        schedule: Option<&'a Schedule>,
        modulus: Option<Decimal>,
    ) -> Course {
        let (marks, groups) = (vec![None; counter.nodes], vec![None; counter.nodes]);
        let mut walk = Self {
            counter,
            period: counter.period(modulus),
            alignment: counter.align(events),
            marks,
            groups,
            schedule,
            run: 0,
        };
        let (mut course, mut next) = (Course::default(), next_stamps(events, counter.nodes));
        for (index, heard) in events.iter().enumerate() {
            let now = course.times.last().copied().unwrap_or(0.0);
            let (time, is_doubtful) = walk.time_of(index, heard, now);
            course.silences.extend(is_doubtful.then_some(index));
            if walk.all_fall(heard, &next, time) {
                walk.run += 1;
                course.common_fall.get_or_insert(index);
            }
            let on_course = heard.iter().filter(|stamp| walk.is_on_course(stamp, time)).count();
            let is_certain = on_course > 1
                || heard.iter().filter(|stamp| walk.marks[stamp.node].is_some()).count() == 1;
            // A newcomer to counters that have wrapped is taken to be on the same lap as they are.
            let lap = heard.iter().find_map(|stamp| {
                let turns = walk.turns(stamp, walk.marks[stamp.node]?, time);
                (turns != 0.0).then_some(stamp.seconds() + turns * walk.period?)
            });
            for (place, stamp) in heard.iter().enumerate() {
                let (mark, state) =
                    (walk.marks[stamp.node], walk.state(stamp, next.pop().flatten(), time));
                let rebooted = state == State::Rebooted;
                course.reboots.extend(rebooted.then_some((index, place)));
                let turns = match mark {
                    _ if rebooted => walk.restart(stamp, time, 0.0),
                    Some(mark) => walk.follow(stamp, mark, time, is_certain),
                    None => {
                        let turns = lap
                            .zip(walk.period)
                            .map(|(lap, period)| (lap - stamp.seconds()) / period);
                        walk.restart(stamp, time, turns.map_or(0.0, f64::round))
                    }
                };
                course.turns.push(turns);
                if let Some(mark) = mark {
                    course.note(stamp, mark, time, turns, state);
                }
            }
            course.times.push(time);
        }
        course.births.sort_by(f64::total_cmp);
        course
    }

    /// The time of an event by its stamps, and whether whole turns may be missing from it. A group
    /// that has not been heard before starts at `now`.
    fn time_of(&mut self, event: usize, heard: &Heard, now: f64) -> (f64, bool) {
        let (first, logged) = (&heard[0], heard[0].logged);
        let (group, clock) =
            (self.alignment.group(first.node), first.seconds() - self.alignment.leads[first.node]);
        let before =
            self.groups[group].unwrap_or(Group { origin: now - clock, event, time: now, logged });
        let (origin, last) = (before.origin, before.time);
        let passed = logged.zip(before.logged).map(|(logged, last)| logged.seconds_since(last));
        let due = self.schedule.and_then(|schedule| schedule.due(before.event, event));
        let place = |time: f64, fell: bool| {
            self.place(time - last, fell, passed, due).map(|step| last + step)
        };

        let claim = |stamp: &Stamp| {
            let mark = self.marks[stamp.node]?;
            Some(place(
                mark.time + (stamp.seconds() - mark.seconds),
                stamp.seconds() < mark.seconds,
            ))
        };
        let claims: Vec<Option<f64>> = heard.iter().filter_map(claim).collect();
        let mut credible: Vec<f64> = claims.iter().flatten().copied().collect();
        let is_steady = self.schedule.is_some_and(|schedule| schedule.is_steady);
        let expected = last + passed.or(due.filter(|_| is_steady)).unwrap_or(0.0);
        let time = match credible[..] {
            _ if claims.is_empty() => place(origin + clock, false),
            [a, b] => Some(if (a - expected).abs() <= (b - expected).abs() { a } else { b }),
            _ => {
                credible.sort_by(f64::total_cmp);
                credible.get(credible.len() / 2).copied()
            }
        };
        let time = time.unwrap_or(expected);
        self.groups[group] = Some(Group { origin, event, time, logged });
        (time, passed.is_none() && self.is_doubtful(time - last, due))
    }

    /// Whether a step is, or was `due` to be, so long that the counters alone cannot vouch for it.
    fn is_doubtful(&self, step: f64, due: Option<f64>) -> bool {
        let is_long = |period: f64| step.max(due.unwrap_or(0.0)) > period / 2.0;
        self.period.is_some_and(is_long) && self.scheduled(step, due).is_none()
    }

    fn scheduled(&self, claim: f64, due: Option<f64>) -> Option<f64> {
        self.schedule?.confirm(claim, due?, self.period?)
    }

    /// The time since the last event, given what a counter claims it to be; `None` if the claim
    /// cannot be right. `passed` is what the logger's clock says, and `due` what the numbers do.
    fn place(&self, claim: f64, fell: bool, passed: Option<f64>, due: Option<f64>) -> Option<f64> {
        let Some(period) = self.period else {
            return (!fell).then_some(claim);
        };
        if let Some(passed) = passed {
            return Some(passed + centred(claim - passed, self.period));
        }
        if let Some(step) = self.scheduled(claim, due) {
            return Some(step);
        }
        let disorder = DISORDER.min(PERIOD_DISORDER * period);
        let step = (claim + disorder).rem_euclid(period) - disorder;
        (step < LONGEST_SILENCE.max(period / 2.0) || !fell && step == claim).then_some(step)
    }

    /// The wraps of a counter by `time`, since it started.
    fn turns(&self, stamp: &Stamp, mark: Mark, time: f64) -> f64 {
        let hidden = |period: f64| (time - mark.time - (stamp.seconds() - mark.seconds)) / period;
        mark.turns + self.period.map_or(0.0, |period| hidden(period).round())
    }

    fn is_on_course(&self, stamp: &Stamp, time: f64) -> bool {
        self.marks[stamp.node].is_some_and(|mark| {
            let stray = centred(stamp.seconds() - mark.seconds - (time - mark.time), self.period);
            stray.abs() <= self.slack(time - mark.time)
        })
    }

    fn slack(&self, elapsed: f64) -> f64 {
        let rounding = self.counter.clock.tick_hz.map_or(0.0, |rate| 2.0 / rate);
        SLACK + RATE_SLACK * elapsed.abs() + rounding
    }

    /// Whether the known clocks of an event, at least two, all fall back and stay there. `next` ends
    /// with the next stamps of its nodes, last first.
    fn all_fall(&self, heard: &Heard, next: &[Option<f64>], time: f64) -> bool {
        let falls = |(stamp, next): (&Stamp, &Option<f64>)| {
            let mark = self.marks[stamp.node].filter(|mark| mark.run == self.run)?;
            let stays_low = next.is_some_and(|next| next < mark.seconds);
            let fell = stamp.seconds() < mark.seconds - DISORDER;
            Some(fell && stays_low && !self.is_on_course(stamp, time))
        };
        let mut known = heard.iter().zip(next.iter().rev()).filter_map(falls);
        known.clone().count() > 1 && known.all(|fell| fell)
    }

    fn state(&self, stamp: &Stamp, next: Option<f64>, time: f64) -> State {
        match self.marks[stamp.node] {
            _ if self.is_on_course(stamp, time) => State::OnCourse,
            Some(mark) if self.has_rebooted(stamp, mark, next, time) => State::Rebooted,
            _ => State::Astray,
        }
    }

    /// Whether a counter that is off course has fallen with all the others or to where a young one
    /// would be, and its `next` stamp, if it has one, goes on from there: a single wild stamp is
    /// left for the estimator to reject.
    fn has_rebooted(&self, stamp: &Stamp, mark: Mark, next: Option<f64>, time: f64) -> bool {
        let (now, elapsed) = (stamp.seconds(), time - mark.time);
        let is_young = (0.0..=elapsed + self.slack(elapsed)).contains(&now);
        let stays_low = next.map_or(is_young, |next| next < mark.seconds);
        let is_fresh = is_young || now < mark.seconds / 2.0 || mark.run < self.run;
        now < mark.seconds && is_fresh && stays_low
    }

    fn restart(&mut self, stamp: &Stamp, time: f64, turns: f64) -> f64 {
        self.marks[stamp.node] =
            Some(Mark { time, seconds: stamp.seconds(), turns, strayed: false, run: self.run });
        turns
    }

    /// Moves a node's mark on, unless this stamp may be the one wrong stamp. Returns its wraps.
    fn follow(&mut self, stamp: &Stamp, mark: Mark, time: f64, is_certain: bool) -> f64 {
        let turns = self.turns(stamp, mark, time);
        if mark.strayed || is_certain && self.is_on_course(stamp, time) {
            return self.restart(stamp, time, turns);
        }
        self.marks[stamp.node] = Some(Mark { strayed: true, ..mark });
        turns
    }
}

/// For each stamp, from the last to the first, the seconds of its node's next.
fn next_stamps(events: &[Heard], nodes: usize) -> Vec<Option<f64>> {
    let mut later = vec![None; nodes];
    events.iter().flatten().rev().map(|stamp| later[stamp.node].replace(stamp.seconds())).collect()
}
