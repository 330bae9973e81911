//! The exact path under a constant acceleration and linear drag: dv/dt = a - k v.

use glam::DVec3;

use super::motion::State;

#[derive(Clone, Copy)]
pub(super) struct Trajectory {
    /// a.
    pub acceleration: DVec3,
    /// k, which is drag over mass.
    pub damping: f64,
}

impl Trajectory {
    #[inline(always)]
    pub fn after(self, from: &State, seconds: f64) -> State {
        // `glide`, (1 - e^-kt) / k, is what a unit of velocity adds to the position, and `fall`,
        // (t - glide) / k, is what a unit of acceleration adds. Near kt = 0 their series stand in.
        let decay = self.damping * seconds;
        let (glide, fall);
        if decay < 1e-4 {
            glide = seconds * (1.0 - decay / 2.0);
            fall = seconds * seconds * (0.5 - decay / 6.0);
        } else {
            glide = -(-decay).exp_m1() / self.damping;
            fall = (seconds - glide) / self.damping;
        }

        State {
            age: from.age + seconds,
            position: from.position + from.velocity * glide + self.acceleration * fall,
            velocity: from.velocity * (1.0 - self.damping * glide) + self.acceleration * glide,
            ..*from
        }
    }

    /// When it first sinks below `floor`, if within `seconds`. The search runs over all of
    /// `remaining`, so that its result does not depend on `seconds`.
    pub fn landing(self, from: &State, floor: f64, seconds: f64, remaining: f64) -> Option<f64> {
        let is_below = |seconds: f64| self.after(from, seconds).position.y < floor;
        let (mut early, mut late) = self.descent(from.velocity.y, remaining)?;
        if seconds <= early || !is_below(seconds.min(late)) {
            return None;
        }

        if self.damping == 0.0 {
            return Some(self.landing_without_drag(from, floor));
        }

        // With drag there is no elementary solution, so bisect.
        while late - early > 1e-10 * late.max(1e-3) {
            let middle = (early + late) / 2.0;
            if is_below(middle) {
                late = middle;
            } else {
                early = middle;
            }
        }
        Some(late)
    }

    /// The start and end of the stretch over which it falls, from a vertical speed of `rise`.
    /// The height turns at most once, so there is no second one.
    fn descent(self, rise: f64, remaining: f64) -> Option<(f64, f64)> {
        let pull = self.acceleration.y;
        if rise > 0.0 {
            (pull < 0.0).then(|| (self.turning_time(rise), remaining))
        } else if pull > 0.0 {
            Some((0.0, self.turning_time(rise).min(remaining)))
        } else {
            Some((0.0, remaining))
        }
    }

    /// When a vertical speed of `rise`, against the acceleration, has become zero.
    fn turning_time(self, rise: f64) -> f64 {
        let pull = self.acceleration.y;
        if self.damping > 0.0 {
            (-self.damping * rise / pull).ln_1p() / self.damping
        } else {
            -rise / pull
        }
    }

    /// The root of the parabola, in whichever form subtracts no two nearly equal numbers.
    fn landing_without_drag(self, from: &State, floor: f64) -> f64 {
        let rise = from.velocity.y;
        let pull = self.acceleration.y;
        let height = from.position.y - floor;

        let root = (rise * rise - 2.0 * pull * height).max(0.0).sqrt();
        if rise < 0.0 {
            2.0 * height / (root - rise)
        } else {
            (rise + root) / -pull
        }
    }
}
