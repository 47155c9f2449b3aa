//! Putting sensors that sample at different instants and rates on one grid of times.

use super::windows::{MIN_COVERAGE, SAME_RATE, Windows};
use super::{Track, stamps};
use crate::analysis::sensors::Stamps;
use crate::estimate::sensors::Moments;
use crate::numeric::order::Order;
use crate::numeric::stats::median;
use crate::observation::log::sensors::Stamp;
use crate::observation::sensors::Readings;

/// The most samples × sensors in a table: 32 MB. A longer log is averaged over a longer step.
pub(crate) const MAX_CELLS: usize = 1 << 22;

/// A held value fills at most this many cells, which bounds the table under a very short step.
const MAX_HELD_CELLS: i64 = 1000;

/// A reading within this share of a step of an instant was taken at it.
const ON_TIME: f64 = 1e-6;

/// Instants a `step` apart, one of which is `phase`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub step: f64,
    pub phase: f64,
}

/// Sensors on one grid. Only instants that two of them share have a row, so a pause of years
/// costs nothing.
pub(super) struct Aligned {
    pub readings: Readings,
    /// The time of each sample.
    pub times: Vec<f64>,
    pub step: f64,
    /// The length of each sample, where they are the periods that a file states.
    pub lengths: Vec<f64>,
    /// Whether the step was lengthened to fit [`MAX_CELLS`].
    pub is_coarsened: bool,
    pub slow: Option<Slow>,
}

/// The sensors that are slower than the rest, and what their stamps were taken to mark.
pub(crate) struct Slow {
    pub sensors: Vec<usize>,
    /// `None` where the file states each period's start and end.
    pub stamps: Option<Stamps>,
    /// Another reading of the stamps that neither the file nor the data rules out.
    pub alternative: Option<Stamps>,
}

/// Aligns tracks of at least two readings each. Unless `step` is given, it is the interval of the
/// slower sensors, and never shorter than a reference's.
pub(super) fn align(
    tracks: &mut [Track],
    references: &[usize],
    step: Option<f64>,
    chosen: Stamps,
) -> Aligned {
    let intervals = intervals(tracks);
    let by_interval = |&a: &usize, &b: &usize| {
        intervals[a].total_cmp(&intervals[b]).then(tracks[b].is_held().cmp(&tracks[a].is_held()))
    };
    let mut ranked: Vec<usize> = (0..tracks.len()).collect();
    ranked.order_by(by_interval);
    let fastest = ranked[0];
    let upper_quartile = ranked[(3 * (tracks.len() - 1)).div_ceil(4)];
    // The grid takes its step and its phase from this track.
    let base = [upper_quartile].into_iter().chain(references.iter().copied()).max_by(by_interval);
    let base = base.unwrap_or(upper_quartile);

    let period = intervals[base];
    let is_slow = |&at: &usize| intervals[at] * SAME_RATE > period && !tracks[at].is_held();
    let has_periods = !tracks[base].lengths.is_empty();
    let has_slow = period > 2.0 * SAME_RATE * intervals[fastest] && is_slow(&base);
    let slow = has_slow.then(|| {
        let sensors = (0..tracks.len()).filter(is_slow).collect();
        if has_periods {
            return Slow { sensors, stamps: None, alternative: None };
        }
        let (stamps, alternative) = match (chosen, stated(&tracks[base])) {
            (Stamps::Auto, None) => stamps::infer(&tracks[base], &tracks[fastest], period),
            (Stamps::Auto, Some(known)) | (known, _) => (known, None),
        };
        Slow { sensors, stamps: Some(stamps), alternative }
    });
    centre_periods(tracks, &intervals, slow.as_ref(), chosen);

    let fits = tracks[base].len() <= MAX_CELLS / tracks.len();
    if has_periods && fits && step.is_none() {
        return Aligned { slow, ..on_periods(tracks, base) };
    }
    let has_spot_checks = slow.as_ref().is_some_and(|slow| slow.stamps == Some(Stamps::Instant));
    let step = step.unwrap_or(if has_spot_checks { intervals[fastest] } else { period });
    let grid = Grid { step, phase: tracks[base].times[tracks[base].len() / 2] };
    Aligned { slow, ..on_grid(tracks, grid) }
}

/// Each track's interval. A held value is known at every instant, so it keeps up with any sensor.
fn intervals(tracks: &[Track]) -> Vec<f64> {
    let own: Vec<_> =
        tracks.iter().map(|at| (at.interval().unwrap_or(1.0), at.is_held())).collect();
    let sampled = own.iter().filter(|(_, is_held)| !is_held).map(|&(interval, _)| interval);
    let shortest = sampled.fold(f64::INFINITY, f64::min);
    let effective =
        |(interval, is_held): (f64, bool)| if is_held { interval.min(shortest) } else { interval };
    own.into_iter().map(effective).collect()
}

/// The end of its period that a track's file says its times mark.
fn stated(track: &Track) -> Option<Stamps> {
    match track.stamp {
        Stamp::Start => Some(Stamps::Start),
        Stamp::End => Some(Stamps::End),
        Stamp::Instant | Stamp::Held => None,
    }
}

/// Moves the times of means to the middles of their periods. Among sensors of one rate that is done
/// only if every file says what its times mark, since those that do not may well mark the same.
fn centre_periods(tracks: &mut [Track], intervals: &[f64], slow: Option<&Slow>, chosen: Stamps) {
    let is_stated = |track: &Track| stated(track).is_some() || !track.lengths.is_empty();
    if slow.is_none() && !tracks.iter().all(is_stated) {
        return;
    }
    for (at, track) in tracks.iter_mut().enumerate().filter(|(_, track)| track.lengths.is_empty()) {
        let of_slow = slow.filter(|slow| slow.sensors.contains(&at)).and_then(|slow| slow.stamps);
        let stamps = if chosen == Stamps::Auto {
            stated(track).or(of_slow)
        } else {
            of_slow.or(stated(track))
        };
        track.shift(stamps.map_or(0.0, |stamps| stamps::to_middle(stamps, intervals[at])));
    }
}

/// A sample for each period of one track, with every other track's mean over that period.
fn on_periods(tracks: &[Track], base: usize) -> Aligned {
    let Track { times, values, lengths, .. } = &tracks[base];
    let windows: Vec<Windows> = tracks.iter().cloned().map(Windows::new).collect();
    let readings = Readings::from_fn(times.len(), tracks.len(), |sample, sensor| {
        if sensor == base {
            return Some(values[sample]);
        }
        windows[sensor].over(times[sample], lengths[sample])
    });
    Aligned {
        readings,
        times: times.clone(),
        step: median(&mut lengths.clone()).unwrap_or(0.0),
        lengths: lengths.clone(),
        is_coarsened: false,
        slow: None,
    }
}

/// The readings as they are, if all were taken together and on the grid, as one logger takes them.
fn as_logged(tracks: &[Track], grid: Grid) -> Option<Aligned> {
    let [first, _, ..] = tracks else { return None };
    let is_alike = |track: &Track| !track.is_held() && track.times == first.times;
    if first.len() > MAX_CELLS / tracks.len() || !tracks.iter().all(is_alike) {
        return None;
    }
    let instant = |&time: &f64| Some(grid.place(time)).filter(|it| it.1).map(|it| grid.time(it.0));
    let times: Vec<f64> = first.times.iter().map(instant).collect::<Option<_>>()?;
    times.is_sorted_by(|a, b| a < b).then(|| Aligned {
        readings: Readings::from_fn(times.len(), tracks.len(), |sample, sensor| {
            Some(tracks[sensor].values[sample])
        }),
        times,
        step: grid.step,
        lengths: Vec::new(),
        is_coarsened: false,
        slow: None,
    })
}

fn on_grid(tracks: &[Track], asked: Grid) -> Aligned {
    if let Some(aligned) = as_logged(tracks, asked) {
        return aligned;
    }
    let mut grid = asked;
    loop {
        let columns: Vec<_> = tracks.iter().map(|track| grid.resample(track)).collect();
        let rows = shared_cells(&columns);
        let excess = rows.len().div_ceil(MAX_CELLS / tracks.len());
        if excess <= 1 {
            return Aligned {
                readings: table(&rows, &columns),
                times: rows.iter().map(|&cell| grid.time(cell)).collect(),
                step: grid.step,
                lengths: Vec::new(),
                is_coarsened: grid.step > asked.step,
                slow: None,
            };
        }
        grid.step *= excess as f64;
    }
}

impl Grid {
    fn cell(self, time: f64) -> i64 {
        // On the oldest x86-64, for which Rust builds, `floor` is a call into a library.
        let place = (time - self.phase) / self.step + 0.5;
        let truncated = place as i64;
        truncated.saturating_sub((truncated as f64 > place).into())
    }

    fn time(self, cell: i64) -> f64 {
        self.phase + cell as f64 * self.step
    }

    /// The cell of a time, and whether the time is that cell's own instant.
    fn place(self, time: f64) -> (i64, bool) {
        let cell = self.cell(time);
        (cell, (time - self.time(cell)).abs() <= ON_TIME * self.step)
    }

    /// The track's value in each cell where it has one, in order.
    pub(super) fn resample(self, track: &Track) -> Vec<(i64, f64)> {
        match track.interval() {
            _ if track.is_held() => self.hold(track),
            Some(interval) if self.step > SAME_RATE * interval => self.average(track),
            _ => self.interpolate(track),
        }
    }

    /// The mean over each cell of values that hold until the next.
    fn hold(self, track: &Track) -> Vec<(i64, f64)> {
        let windows = Windows::new(track.clone());
        let most = MAX_HELD_CELLS.min((4 * MAX_CELLS / track.len()) as i64);
        let mut cells: Vec<i64> = Vec::new();
        for (reading, &time) in track.times.iter().enumerate() {
            let first = self.cell(time);
            cells.extend(first..=self.cell(time + windows.held_for(reading)).min(first + most));
        }
        cells.dedup();
        let mean = |cell: i64| Some((cell, windows.over(self.time(cell), self.step)?));
        cells.into_iter().filter_map(mean).collect()
    }

    fn average(self, track: &Track) -> Vec<(i64, f64)> {
        let cells = || track.times.chunk_by(|&a, &b| self.cell(a) == self.cell(b));
        let usual = median(&mut cells().map(|times| times.len() as f64).collect::<Vec<_>>());
        let least = MIN_COVERAGE * usual.unwrap_or(0.0);
        let mut values = track.values.as_slice();
        let mean = |times: &[f64]| {
            let own = values.split_off(..times.len())?;
            (own.len() as f64 >= least).then(|| (self.cell(times[0]), Moments::of(own).mean))
        };
        cells().filter_map(mean).collect()
    }

    /// Interpolates between consecutive readings, but never across a gap: beside one, a reading
    /// stands for its own cell.
    fn interpolate(self, Track { times, values, .. }: &Track) -> Vec<(i64, f64)> {
        let mut cells: Vec<(i64, f64)> = Vec::with_capacity(times.len());
        let mut put = |cell: i64, value: f64, exact: bool| match cells.last_mut() {
            Some(last) if last.0 == cell && exact => last.1 = value,
            Some(last) if last.0 >= cell => {}
            _ => cells.push((cell, value)),
        };
        for (index, (&time, &value)) in times.iter().zip(values).enumerate() {
            let (cell, is_on_time) = self.place(time);
            put(cell, value, is_on_time);
            let next = times.get(index + 1).filter(|&next| next - time <= SAME_RATE * self.step);
            let Some(&next) = next else { continue };
            for between in cell..=self.cell(next) {
                let share = (self.time(between) - time) / (next - time);
                if share > ON_TIME && share < 1.0 {
                    put(between, value + share * (values[index + 1] - value), true);
                }
            }
        }
        cells
    }
}

/// The cells that at least two columns have, in order.
fn shared_cells(columns: &[Vec<(i64, f64)>]) -> Vec<i64> {
    let mut cells: Vec<i64> = Vec::new();
    // Sensors of one logger have the same cells, and a third copy of those adds nothing.
    let are_alike = |a: &Vec<(i64, f64)>, b: &Vec<(i64, f64)>| {
        a.iter().map(|it| it.0).eq(b.iter().map(|it| it.0))
    };
    for column in columns.chunk_by(are_alike).flat_map(|alike| alike.iter().take(2)) {
        cells.extend(column.iter().map(|&(cell, _)| cell));
    }
    // This sort merges the runs that are in order already.
    cells.sort();
    cells.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0]).collect()
}

fn table(rows: &[i64], columns: &[Vec<(i64, f64)>]) -> Readings {
    let mut cursors: Vec<_> = columns.iter().map(|column| column.iter().peekable()).collect();
    Readings::from_fn(rows.len(), columns.len(), |sample, sensor| {
        while cursors[sensor].next_if(|(cell, _)| *cell < rows[sample]).is_some() {}
        cursors[sensor].next_if(|(cell, _)| *cell == rows[sample]).map(|&(_, value)| value)
    })
}
