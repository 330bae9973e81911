//! A clip, as one object plays it.

use crate::base::time;
use crate::document::KeysMode;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Playback {
    /// A position in its rig's clips.
    pub clip: usize,
    pub speed: f64,
    pub mode: KeysMode,
}

impl Playback {
    /// Where a clip of this length stands when the object's clock reads `own_time`.
    pub fn clip_time(self, duration: f64, own_time: f64) -> f64 {
        // A file has its times in single precision, so a clip of 0.1 s is a hair longer than that.
        let slack = duration * f64::from(f32::EPSILON) + time::SLACK;

        let played = own_time * self.speed.abs();
        let within = match self.mode {
            _ if duration == 0.0 => 0.0,
            KeysMode::Once => played,
            KeysMode::Loop => (played + slack).rem_euclid(duration) - slack,
            KeysMode::PingPong => duration - (played.rem_euclid(2.0 * duration) - duration).abs(),
        };

        let within = within.clamp(0.0, duration);
        if self.speed < 0.0 {
            duration - within
        } else {
            within
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mode_and_direction_gives_its_time() {
        let cases = [
            (KeysMode::Once, 1.0, [0.5, 2.0, 2.0]),
            (KeysMode::Loop, 1.0, [0.5, 0.0, 0.5]),
            (KeysMode::PingPong, 1.0, [0.5, 2.0, 1.5]),
            (KeysMode::Once, -1.0, [1.5, 0.0, 0.0]),
            (KeysMode::Loop, -0.5, [1.75, 1.0, 0.75]),
            (KeysMode::Loop, 0.0, [0.0; 3]),
        ];
        for (mode, speed, expected) in cases {
            let playback = Playback {
                clip: 0,
                speed,
                mode,
            };
            for (time, expected) in [0.5, 2.0, 2.5].into_iter().zip(expected) {
                let found = playback.clip_time(2.0, time);
                assert!((found - expected).abs() < 1e-9, "{playback:?} at {time}");
            }
        }
    }
}
