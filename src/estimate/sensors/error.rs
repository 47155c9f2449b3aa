//! What can go wrong in a calibration.

/// Why a calibration cannot start or go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SensorError {
    /// An index names no sensor.
    #[error("There is no sensor with index {index} among {sensors}.")]
    UnknownSensor {
        /// The index given.
        index: usize,
        /// The number of sensors.
        sensors: usize,
    },
    /// A list does not have one entry for each sensor.
    #[error("{found} values were given for {expected} sensors.")]
    WrongLength {
        /// The number of sensors.
        expected: usize,
        /// The number of entries.
        found: usize,
    },
    /// A number is outside the range that the method allows.
    #[error("The {name} cannot be {value}.")]
    OutOfRange {
        /// What the number stands for.
        name: &'static str,
        /// The number given.
        value: f64,
    },
    /// The recursion has blown up, and its calibrations mean nothing.
    #[error("The recursion blew up at sample {sample}: its step is too large for this signal.")]
    Diverged {
        /// The sample, counted from 1, at which that became plain.
        sample: u64,
    },
}

impl SensorError {
    pub(super) fn check_index(index: usize, sensors: usize) -> Result<(), Self> {
        if index < sensors { Ok(()) } else { Err(Self::UnknownSensor { index, sensors }) }
    }

    pub(super) fn check_length(found: usize, expected: usize) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::WrongLength { expected, found }) }
    }

    /// Passes a finite `value` that is `allowed`.
    pub(super) fn check(name: &'static str, value: f64, allowed: bool) -> Result<(), Self> {
        if allowed && value.is_finite() { Ok(()) } else { Err(Self::OutOfRange { name, value }) }
    }
}
