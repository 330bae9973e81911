//! Times that compare alike, however they were reached.

/// How far a rounded time may lie before an instant and still count as having reached it.
/// In seconds: a little more than the half microsecond that `rounded` can move a time by.
pub(crate) const SLACK: f64 = 0.6e-6;

/// To the microsecond, so that a sum of frames and a typed time give one picture.
pub(crate) fn rounded(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

/// What is left of `seconds` after whole periods, worked out in whole microseconds so that every
/// period gives the very same times. `period` is at least one microsecond.
pub(crate) fn wrapped(seconds: f64, period: f64) -> f64 {
    (seconds * 1e6).round().rem_euclid((period * 1e6).round()) / 1e6
}
