//! Readings that several sensors took at the same instants.

#[doc(inline)]
pub use super::log::sensors::SensorLog;

/// How a cell without a reading is stored. It never leaves this file: callers see `None`.
const GAP: f64 = f64::NAN;

/// A table with a row for each instant, called a sample, and a column for each sensor. A sensor
/// that reported nothing leaves a gap, which is never a zero.
///
/// ```
/// use motewise::observation::sensors::Readings;
///
/// let readings = Readings::from_fn(3, 2, |sample, sensor| {
///     (sample != 1 || sensor == 0).then_some(20.0 + sample as f64)
/// });
/// assert_eq!(readings.get(2, 1), Some(22.0));
/// assert_eq!(readings.get(1, 1), None);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Readings {
    samples: usize,
    sensors: usize,
    cells: Vec<f64>,
}

impl Readings {
    /// The table whose cells `reading(sample, sensor)` gives, row by row. A value that is not
    /// finite counts as a gap.
    pub fn from_fn(
        samples: usize,
        sensors: usize,
        mut reading: impl FnMut(usize, usize) -> Option<f64>,
    ) -> Self {
        let mut cells = Vec::with_capacity(samples * sensors);
        for sample in 0..samples {
            cells.extend((0..sensors).map(|sensor| stored(reading(sample, sensor))));
        }
        Self { samples, sensors, cells }
    }

    /// The number of rows.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The number of columns.
    pub fn sensors(&self) -> usize {
        self.sensors
    }

    /// One reading, or `None` for a gap or a place outside the table.
    #[inline]
    pub fn get(&self, sample: usize, sensor: usize) -> Option<f64> {
        self.row(sample).get(sensor).copied().and_then(loaded)
    }

    /// Replaces one reading, or makes it a gap.
    ///
    /// # Panics
    /// If the place is outside the table.
    pub fn set(&mut self, sample: usize, sensor: usize, reading: Option<f64>) {
        self.cells[sample * self.sensors..][..self.sensors][sensor] = stored(reading);
    }

    /// What each sensor read at one instant. It is empty past the last sample.
    #[inline]
    pub fn sample(&self, sample: usize) -> impl ExactSizeIterator<Item = Option<f64>> {
        self.row(sample).iter().copied().map(loaded)
    }

    /// The sensors that reported at one instant, each with its reading.
    #[inline]
    pub fn present(&self, sample: usize) -> impl Iterator<Item = (usize, f64)> {
        self.row(sample).iter().copied().enumerate().filter(|(_, cell)| !cell.is_nan())
    }

    /// The samples at which one sensor reported, each with its reading.
    pub fn series(&self, sensor: usize) -> impl Iterator<Item = (usize, f64)> {
        (0..self.samples).filter_map(move |sample| Some((sample, self.get(sample, sensor)?)))
    }

    /// Calls `visit` with each sensor and its [`series`](Self::series). A pass down the table
    /// fetches the neighbouring columns anyway, so it gathers several.
    pub(crate) fn each_series(&self, mut visit: impl FnMut(usize, &[(usize, f64)])) {
        const AT_ONCE: usize = 4;
        let mut all: [Vec<(usize, f64)>; AT_ONCE] = Default::default();
        for sensors in Vec::from_iter(0..self.sensors).chunks(AT_ONCE) {
            all.iter_mut().for_each(Vec::clear);
            self.visit(sensors, |sample, at, reading| all[at].push((sample, reading)));
            sensors.iter().zip(&all).for_each(|(&sensor, series)| visit(sensor, series));
        }
    }

    /// What one sensor read at each sample from `first` on.
    #[inline]
    pub(crate) fn column(&self, sensor: usize, first: usize) -> impl Iterator<Item = Option<f64>> {
        let rows = self.cells[first * self.sensors..].chunks_exact(self.sensors.max(1));
        rows.map(move |row| loaded(row[sensor]))
    }

    /// Calls `visit(sample, place in sensors, reading)` for all readings of `sensors`, row by row.
    #[inline]
    pub(crate) fn visit(&self, sensors: &[usize], mut visit: impl FnMut(usize, usize, f64)) {
        for (sample, row) in self.cells.chunks_exact(self.sensors.max(1)).enumerate() {
            for (place, &sensor) in sensors.iter().enumerate() {
                if let Some(reading) = loaded(row[sensor]) {
                    visit(sample, place, reading);
                }
            }
        }
    }

    #[inline]
    fn row(&self, sample: usize) -> &[f64] {
        if sample < self.samples {
            &self.cells[sample * self.sensors..][..self.sensors]
        } else {
            &[]
        }
    }
}

#[inline]
fn stored(reading: Option<f64>) -> f64 {
    reading.filter(|value| value.is_finite()).unwrap_or(GAP)
}

#[inline]
fn loaded(cell: f64) -> Option<f64> {
    (!cell.is_nan()).then_some(cell)
}
