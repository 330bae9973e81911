//! A number that wanders: random heights at even intervals, joined by a cubic that never
//! overshoots them.

use super::Playhead;
use crate::base::random;
use crate::document::RandomRange;

/// One rise and one fall.
const HEIGHTS_PER_TURN: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum NoiseSeed {
    /// As the scene states it.
    Shared(u64),
    /// Tells it from the other noises of its owner.
    Own(u64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wander {
    pub range: RandomRange,
    /// Turns a second.
    pub frequency: f64,
    pub seed: NoiseSeed,
}

impl Wander {
    pub fn at(&self, playhead: Playhead) -> f64 {
        let seed = match self.seed {
            NoiseSeed::Shared(seed) => random::mix(!playhead.file_seed, seed),
            NoiseSeed::Own(stream) => random::mix(playhead.own_seed, stream),
        };

        let mut frequency = self.frequency;
        let mut heights_per_lap = i64::MAX;
        if let Some(lap) = playhead.lap {
            let turns = (frequency * lap).round().max(1.0);
            frequency = turns / lap;
            heights_per_lap = (turns * HEIGHTS_PER_TURN) as i64;
        }

        // Without a phase, all noises of one frequency would turn at the same instants.
        let phase = random::unit(!seed, 0);
        let position = playhead.time * frequency * HEIGHTS_PER_TURN + phase;
        let interval = position.floor();
        let [before, from, to, after] = [-1, 0, 1, 2].map(|step| {
            let number = (interval as i64 + step).rem_euclid(heights_per_lap);
            random::unit(seed, number as u64)
        });

        let s = position - interval;
        let rise = to - from;
        let bend = slope(from - before, rise) * (1.0 - s) - slope(rise, after - to) * s;
        let height = from + rise * s * s * (3.0 - 2.0 * s) + bend * s * (1.0 - s);
        self.range.min + (self.range.max - self.range.min) * height.clamp(0.0, 1.0)
    }
}

/// The harmonic mean of two rises, which keeps a Hermite spline monotonic (Fritsch and Butland).
fn slope(before: f64, after: f64) -> f64 {
    if before * after > 0.0 {
        2.0 * before * after / (before + after)
    } else {
        0.0
    }
}
