//! The timetable that every node follows by its own clock.

/// A frame keeps this many slots' worth of sleep, so that a correction always has room.
const MIN_SLEEPING_SLOTS: i64 = 2;

/// A frame is one active slot for each node, in which that node sends, and then sleep. A slot is a
/// guard time, a message and another guard time. All lengths are in ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Schedule {
    pub guard: i64,
    pub message: i64,
    pub active_slots: i64,
    pub frame: i64,
}

impl Schedule {
    /// The schedule for this many nodes. A frame too short to hold them is lengthened.
    pub fn new(nodes: usize, guard: i64, message: i64, frame: i64) -> Self {
        let wanted = Self { guard, message, active_slots: nodes as i64, frame };
        let shortest = wanted.awake() + MIN_SLEEPING_SLOTS * wanted.slot();
        Self { frame: frame.max(shortest), ..wanted }
    }

    pub fn slot(self) -> i64 {
        self.message + 2 * self.guard
    }

    /// The length of the active period.
    pub fn awake(self) -> i64 {
        self.active_slots * self.slot()
    }

    /// The length of the sleep, before any correction.
    pub fn asleep(self) -> i64 {
        self.frame - self.awake()
    }

    /// The tick of the frame at which `sender` starts its message.
    pub fn send_tick(self, sender: usize) -> i64 {
        sender as i64 * self.slot() + self.guard
    }

    /// The share of the time that a radio is on, in per cent.
    pub fn radio_on_pct(self) -> f64 {
        100.0 * self.awake() as f64 / self.frame as f64
    }

    /// The same frame and messages with another guard time, at most [`Self::longest_guard`].
    pub fn with_guard(self, guard: i64) -> Self {
        Self { guard, ..self }
    }

    /// The longest guard time that fits the frame.
    pub fn longest_guard(self) -> i64 {
        (self.frame / (self.active_slots + MIN_SLEEPING_SLOTS) - self.message) / 2
    }
}
