//! The value between keys.

use glam::DVec4;

use crate::document::{Ease, KeysMode};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    pub time: f64,
    pub value: DVec4,
    /// Shapes the way into this key.
    pub ease: Ease,
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// At least one, by rising time. Two at one time make a jump.
    pub keys: Vec<Key>,
    pub mode: KeysMode,
    /// The least and the greatest number that the field takes. `Smooth` may overshoot them.
    pub allowed: [f64; 2],
    /// How long before a key, or the end of a period, a time counts as having reached it.
    pub slack: f64,
}

impl Ease {
    /// How much of the way lies behind at a share of the time. `Smooth` adds its slopes to this.
    pub(super) fn progress(self, s: f64) -> f64 {
        match self {
            Self::Linear => s,
            Self::Step => 0.0,
            Self::In => s * s * s,
            Self::Out => 1.0 - (1.0 - s) * (1.0 - s) * (1.0 - s),
            Self::InOut | Self::Smooth => s * s * (3.0 - 2.0 * s),
        }
    }
}

impl Curve {
    /// The time of the last key.
    pub fn end(&self) -> f64 {
        self.keys[self.keys.len() - 1].time
    }

    #[inline(always)]
    pub fn at(&self, time: f64) -> DVec4 {
        let time = self.within_keys(time);
        let next = self
            .keys
            .partition_point(|key| key.time <= time + self.slack);
        if next == 0 || next == self.keys.len() {
            return self.keys[next.saturating_sub(1)].value;
        }

        let from = self.keys[next - 1];
        let to = self.keys[next];
        let length = to.time - from.time;
        let s = ((time - from.time) / length).max(0.0);
        let eased = from.value.lerp(to.value, to.ease.progress(s));
        if to.ease != Ease::Smooth {
            return eased;
        }

        // The two terms of a cubic Hermite spline that hold its slopes.
        let bend = self.slope(next - 1) * (1.0 - s) - self.slope(next) * s;
        self.clamped(eased + bend * (length * s * (1.0 - s)))
    }

    /// The time that `mode` makes of a clock's.
    #[inline(always)]
    pub fn within_keys(&self, time: f64) -> f64 {
        let end = self.end();
        match self.mode {
            KeysMode::Loop if end > 0.0 => (time + self.slack).rem_euclid(end) - self.slack,
            KeysMode::PingPong if end > 0.0 => end - (time.rem_euclid(2.0 * end) - end).abs(),
            _ => time,
        }
    }

    /// From the key before to the key after. A jump, or the lack of a key, leaves that side out.
    fn slope(&self, key: usize) -> DVec4 {
        let last = self.keys.len() - 1;
        let loops = self.mode == KeysMode::Loop;
        // A loop holds its first value from 0 until its first key.
        let hold = (DVec4::ZERO, self.keys[0].time);

        let before = match key {
            0 if !loops => (DVec4::ZERO, 0.0),
            0 if hold.1 > 0.0 => hold,
            0 => self.way_into(last),
            _ => self.way_into(key),
        };
        let after = match key == last {
            true if !loops => (DVec4::ZERO, 0.0),
            true if hold.1 > 0.0 => hold,
            true => self.way_into(1),
            false => self.way_into(key + 1),
        };
        (before.0 + after.0) / (before.1 + after.1)
    }

    /// The change since the key before, and the time that it takes. Nothing for a jump.
    fn way_into(&self, key: usize) -> (DVec4, f64) {
        let from = self.keys[key - 1];
        let to = self.keys[key];
        if to.time > from.time {
            (to.value - from.value, to.time - from.time)
        } else {
            (DVec4::ZERO, 0.0)
        }
    }

    fn clamped(&self, value: DVec4) -> DVec4 {
        let [min, max] = self.allowed.map(DVec4::splat);
        value.clamp(min, max)
    }

    /// The least and the greatest of each part, or for `Smooth` a little beyond them.
    pub(super) fn extremes(&self) -> [DVec4; 2] {
        let mut least = DVec4::INFINITY;
        let mut greatest = DVec4::NEG_INFINITY;
        let mut include = |value: DVec4| {
            least = least.min(value);
            greatest = greatest.max(value);
        };

        for (number, key) in self.keys.iter().enumerate() {
            include(key.value);

            // A cubic stays among its Bézier control points.
            if key.ease == Ease::Smooth && number > 0 {
                let from = self.keys[number - 1];
                let third = (key.time - from.time) / 3.0;
                if third > 0.0 {
                    include(self.clamped(from.value + self.slope(number - 1) * third));
                    include(self.clamped(key.value - self.slope(number) * third));
                }
            }
        }
        [least, greatest]
    }
}
