//! An object's own time, from its parent's.

use crate::base::time;

/// All its times are in seconds, and whole microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    /// On the topmost objects of a file that loops: the parent's time wraps at this first.
    pub lap: Option<f64>,
    pub delay: f64,
    pub duration: Option<f64>,
    pub repeats: bool,
}

/// What a clock reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    /// It runs on before the object comes and after it has gone.
    pub time: f64,
    /// Whether the object and all of its ancestors are there.
    pub is_present: bool,
}

impl Reading {
    /// Of the scene's own clock.
    pub fn at(time: f64) -> Self {
        Self {
            time,
            is_present: true,
        }
    }
}

impl Clock {
    /// Whether it makes its object come or go.
    pub fn switches(&self) -> bool {
        self.delay > 0.0 || self.duration.is_some()
    }

    /// The parent's time, within the lap if there is one.
    pub fn within_lap(&self, parent: f64) -> f64 {
        self.lap.map_or(parent, |lap| time::wrapped(parent, lap))
    }

    pub fn read(&self, parent: Reading) -> Reading {
        self.read_past_seam(Reading {
            time: self.within_lap(parent.time),
            ..parent
        })
    }

    /// As `read`, if the lap went on for ever.
    pub fn read_past_seam(&self, parent: Reading) -> Reading {
        let mut own = parent;
        if self.delay != 0.0 {
            own.time = time::rounded(parent.time - self.delay);
            own.is_present &= own.time >= 0.0;
        }

        match self.duration {
            Some(duration) if self.repeats => own.time = time::wrapped(own.time, duration),
            Some(duration) => own.is_present &= own.time < duration,
            None => {}
        }
        own
    }

    /// How long after the parent's time it next starts, ends or wraps. Infinite for never.
    pub fn until_change(&self, parent: f64) -> f64 {
        let parent = self.within_lap(parent);
        let own = self.read_past_seam(Reading::at(parent)).time;

        let waits = [
            self.lap.map(|lap| lap - parent),
            Some(self.delay - parent),
            self.duration.map(|duration| duration - own),
        ];
        let ahead = waits.into_iter().flatten();
        ahead
            .filter(|wait| *wait > time::SLACK)
            .fold(f64::INFINITY, f64::min)
    }
}
