//! The window's clock. It only says which time to draw: no picture depends on how it got there.
//!
//! It never asks the system for the present instant, so that tests can choose it.

use std::time::Instant;

use crate::base::limits;

/// Times are in the scene's seconds.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    /// The time at `running_since`, or now if paused.
    time: f64,
    running_since: Option<Instant>,
    /// The scene's seconds in one real second.
    speed: f64,
    /// Where the loop ends. Infinite until there is a scene.
    duration: f64,
    is_looping: bool,
    /// Whether it was started beyond `duration`, and has stayed there. The loop leaves it alone,
    /// or `--time` would show another time than it names.
    is_overtime: bool,
}

impl Clock {
    /// From the slowest to the fastest.
    pub const SPEEDS: [f64; 6] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0];

    pub fn paused_at(time: f64) -> Self {
        Self {
            time,
            running_since: None,
            speed: 1.0,
            duration: f64::INFINITY,
            is_looping: true,
            is_overtime: false,
        }
    }

    /// Takes on the first scene's duration.
    pub fn start(&mut self, duration: f64, is_running: bool, now: Instant) {
        self.duration = duration;
        self.is_overtime = self.time > duration;
        self.running_since = is_running.then_some(now);
    }

    pub fn time(&self, now: Instant) -> f64 {
        let Some(since) = self.running_since else {
            return self.time;
        };

        let reached = self.time + self.speed * now.duration_since(since).as_secs_f64();
        if self.is_looping && !self.is_overtime {
            reached % self.duration
        } else {
            reached.min(limits::TIME.most as f64)
        }
    }

    pub fn is_running(&self) -> bool {
        self.running_since.is_some()
    }

    pub fn is_looping(&self) -> bool {
        self.is_looping
    }

    pub fn speed(&self) -> f64 {
        self.speed
    }

    /// The next of `SPEEDS` down, or the slowest.
    pub fn slower_speed(&self) -> f64 {
        let slower = Self::SPEEDS.into_iter().rfind(|&it| it < self.speed);
        slower.unwrap_or(self.speed)
    }

    /// The next of `SPEEDS` up, or the fastest.
    pub fn faster_speed(&self) -> f64 {
        let faster = Self::SPEEDS.into_iter().find(|&it| it > self.speed);
        faster.unwrap_or(self.speed)
    }

    pub fn set(&mut self, time: f64, is_running: bool, now: Instant) {
        self.time = time.clamp(0.0, limits::TIME.most as f64);
        self.running_since = is_running.then_some(now);
        self.is_overtime &= self.time > self.duration;
    }

    /// Goes back to time 0. A paused clock stays paused.
    pub fn restart(&mut self, now: Instant) {
        self.set(0.0, self.is_running(), now);
    }

    /// `speed` is one of `SPEEDS`.
    pub fn set_speed(&mut self, speed: f64, now: Instant) {
        self.rebase(now);
        self.speed = speed;
    }

    /// Switching the loop on wraps a time beyond the duration, even a paused one.
    pub fn set_looping(&mut self, is_looping: bool, now: Instant) {
        self.rebase(now);
        self.is_looping = is_looping;
        self.is_overtime = false;

        if is_looping && self.time > self.duration {
            self.time %= self.duration;
        }
    }

    /// Takes on the duration of a reloaded scene. A shorter one ends overtime, as does one that
    /// takes in the present time.
    pub fn set_duration(&mut self, duration: f64, now: Instant) {
        self.rebase(now);
        self.is_overtime &= duration >= self.duration && self.time > duration;
        self.duration = duration;
    }

    /// Counts from `now` on, so that a new setting does not apply to the time that has passed.
    fn rebase(&mut self, now: Instant) {
        self.set(self.time(now), self.is_running(), now);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;
    use std::time::Duration;

    use super::*;

    /// The instant so many real seconds after a test's clock is started.
    fn at(seconds: f64) -> Instant {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        *START + Duration::from_secs_f64(seconds)
    }

    fn started(time: f64, duration: f64, is_running: bool) -> Clock {
        let mut clock = Clock::paused_at(time);
        clock.start(duration, is_running, at(0.0));
        clock
    }

    fn running(time: f64, duration: f64) -> Clock {
        started(time, duration, true)
    }

    fn paused(time: f64, duration: f64) -> Clock {
        started(time, duration, false)
    }

    #[track_caller]
    fn assert_time(clock: &Clock, real_seconds: f64, expected: f64) {
        let found = clock.time(at(real_seconds));
        assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
    }

    #[test]
    fn it_loops_by_default_and_keeps_the_overshoot() {
        let clock = running(0.5, 2.0);
        assert_time(&clock, 1.25, 1.75);
        assert_time(&clock, 1.5, 0.0);
        assert_time(&clock, 1.75, 0.25);
        assert_time(&clock, 2000.25, 0.75);
    }

    #[test]
    fn without_the_loop_it_runs_on_from_the_wrapped_time_up_to_the_limit() {
        let mut clock = running(0.0, 2.0);
        clock.set_looping(false, at(5.0));
        assert_time(&clock, 5.0, 1.0);
        assert_time(&clock, 9.5, 5.5);
        assert_time(&clock, 1e8, limits::TIME.most as f64);

        clock.set_looping(true, at(9.5));
        assert_time(&clock, 9.5, 1.5);
        assert_time(&clock, 10.25, 0.25);
    }

    #[test]
    fn a_start_beyond_the_duration_runs_on_until_the_loop_is_switched_on() {
        let mut clock = running(5.0, 2.0);
        assert_time(&clock, 1.5, 6.5);

        clock.set(6.5, false, at(1.5));
        clock.set(6.5, true, at(3.0));
        clock.set_speed(2.0, at(3.0));
        clock.set_duration(2.0, at(3.0));
        assert_time(&clock, 4.0, 8.5);

        clock.set_looping(false, at(4.0));
        assert_time(&clock, 4.0, 8.5);
        clock.set_looping(true, at(4.0));
        assert_time(&clock, 4.0, 0.5);
    }

    #[test]
    fn a_start_beyond_the_duration_loops_once_it_is_within_it() {
        let mut restarted = running(5.0, 2.0);
        restarted.restart(at(1.0));
        assert_time(&restarted, 3.5, 0.5);

        let mut lengthened = running(5.0, 2.0);
        lengthened.set_duration(8.0, at(1.0));
        assert_time(&lengthened, 2.0, 7.0);
        assert_time(&lengthened, 3.5, 0.5);
    }

    #[test]
    fn a_paused_clock_keeps_any_time_until_the_loop_is_switched_on() {
        let mut clock = paused(5.0, 2.0);
        assert_time(&clock, 9.0, 5.0);

        clock.set_looping(false, at(9.0));
        assert_time(&clock, 9.0, 5.0);
        clock.set_looping(true, at(9.0));
        assert_time(&clock, 20.0, 1.0);
        assert!(!clock.is_running());
    }

    #[test]
    fn a_clock_that_was_moved_to_the_end_or_past_it_wraps_when_it_plays() {
        for (time, wrapped) in [(2.0, 0.0), (2.5, 0.5)] {
            let mut clock = paused(0.0, 2.0);
            clock.set(time, false, at(0.0));
            assert_time(&clock, 1.0, time);

            clock.set(time, true, at(1.0));
            assert_time(&clock, 1.25, wrapped + 0.25);
        }
    }

    #[test]
    fn a_shorter_duration_wraps_a_running_time_and_not_a_paused_one() {
        for first_duration in [10.0, 4.0] {
            let mut clock = running(6.0, first_duration);
            clock.set_duration(3.0, at(1.0));
            assert_time(&clock, 1.0, 1.0);
        }

        let mut clock = paused(7.0, 10.0);
        clock.set_duration(3.0, at(1.0));
        assert_time(&clock, 2.0, 7.0);
    }

    #[test]
    fn a_longer_duration_does_not_undo_the_laps() {
        let mut clock = running(0.0, 2.0);
        clock.set_duration(10.0, at(5.0));
        assert_time(&clock, 8.0, 4.0);
    }

    #[test]
    fn a_new_speed_counts_from_the_moment_it_is_set() {
        let mut clock = running(1.0, 10.0);
        clock.set_speed(0.1, at(2.0));
        assert_time(&clock, 2.0, 3.0);
        assert_time(&clock, 7.0, 3.5);

        clock.set_speed(4.0, at(7.0));
        assert_time(&clock, 7.0, 3.5);
        assert_time(&clock, 9.0, 1.5);
    }

    #[test]
    fn the_speeds_step_both_ways_and_stop_at_the_ends() {
        let mut clock = paused(0.0, 1.0);
        for expected in [0.5, 0.25, 0.1, 0.1] {
            clock.set_speed(clock.slower_speed(), at(0.0));
            assert_eq!(clock.speed(), expected);
        }
        for expected in [0.25, 0.5, 1.0, 2.0, 4.0, 4.0] {
            clock.set_speed(clock.faster_speed(), at(0.0));
            assert_eq!(clock.speed(), expected);
        }
    }

    #[test]
    fn a_restart_keeps_the_speed_and_the_pause() {
        for (is_running, expected) in [(true, 0.5), (false, 0.0)] {
            let mut clock = started(3.0, 10.0, is_running);
            clock.set_speed(0.5, at(0.0));
            clock.restart(at(1.0));
            assert_time(&clock, 2.0, expected);
        }
    }
}
