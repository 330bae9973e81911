//! The integral of a keyed rate, and the time at which it reaches a sum. Both are in closed form
//! or nearly so, and cost the same at any time.

use super::Curve;
use crate::document::{Ease, KeysMode};

/// A sum that is whole but for its rounding has been reached.
const SLACK: f64 = 1e-7;

/// In seconds. The count of shorter periods could overflow, and no clock can tell them apart.
const SHORTEST_PERIOD: f64 = 1e-12;

/// A stretch of time over which the rate goes from one value to another.
#[derive(Clone, Copy)]
struct Piece {
    start: f64,
    length: f64,
    from: f64,
    to: f64,
    ease: Ease,
    sum_before: f64,
}

pub(crate) struct Integral {
    /// From time 0 to the last key, and for `PingPong` back again.
    pieces: Vec<Piece>,
    /// Of all pieces.
    length: f64,
    total: f64,
    /// The rates that hold before and after the pieces. None if the pieces repeat.
    held: Option<[f64; 2]>,
    greatest_rate: f64,
}

impl Piece {
    fn rate(&self, s: f64) -> f64 {
        self.from + (self.to - self.from) * self.ease.progress(s)
    }

    /// The integral over the share `s` of it.
    fn sum(&self, s: f64) -> f64 {
        let progress = match self.ease {
            Ease::Linear => s * s / 2.0,
            Ease::Step => 0.0,
            Ease::In => s * s * s * s / 4.0,
            // s - (1 - (1 - s)^4) / 4, multiplied out so that it is exact near 0.
            Ease::Out => s * s * (1.5 - s + s * s / 4.0),
            Ease::InOut | Ease::Smooth => s * s * s * (1.0 - s / 2.0),
        };
        self.length * (self.from * s + (self.to - self.from) * progress)
    }

    /// The share at which the integral is `sum`, by Newton's method within a shrinking bracket.
    fn share_at(&self, sum: f64) -> f64 {
        const MOST_STEPS: usize = 64;
        const CLOSE: f64 = 1e-13;

        if sum <= SLACK {
            return 0.0;
        }
        let mut low = 0.0;
        let mut high = 1.0;
        let mut s = (sum / self.sum(1.0)).min(1.0);
        for _ in 0..MOST_STEPS {
            let excess = self.sum(s) - sum;
            if excess > 0.0 {
                high = s;
            } else {
                low = s;
            }

            let mut next = s - excess / (self.rate(s) * self.length);
            if !(low..=high).contains(&next) {
                next = (low + high) / 2.0;
            }
            if (next - s).abs() < CLOSE {
                return next;
            }
            s = next;
        }
        s
    }

    /// The same rates, with time running backwards.
    fn reversed(self) -> Self {
        let ease = match self.ease {
            Ease::Step => return self,
            Ease::In => Ease::Out,
            Ease::Out => Ease::In,
            symmetric => symmetric,
        };
        Self {
            from: self.to,
            to: self.from,
            ease,
            ..self
        }
    }
}

impl Integral {
    /// `rate` is a number that is never negative, and has no `Smooth` key.
    pub fn of(rate: &Curve) -> Self {
        let first = rate.keys[0].value.x;
        let mut pieces = Vec::new();
        let mut start = 0.0;
        let mut from = first;
        for key in &rate.keys {
            if key.time > start {
                pieces.push(Piece {
                    start,
                    length: key.time - start,
                    from,
                    to: key.value.x,
                    ease: key.ease,
                    sum_before: 0.0,
                });
            }
            start = key.time;
            from = key.value.x;
        }

        let mut length = rate.end();
        if rate.mode == KeysMode::PingPong {
            length *= 2.0;
            for there in pieces.clone().into_iter().rev() {
                pieces.push(Piece {
                    start: length - (there.start + there.length),
                    ..there.reversed()
                });
            }
        }

        let mut total = 0.0;
        for piece in &mut pieces {
            piece.sum_before = total;
            total += piece.sum(1.0);
        }
        let repeats = rate.mode != KeysMode::Once && length >= SHORTEST_PERIOD;
        Self {
            pieces,
            length,
            total,
            held: (!repeats).then_some([first, from]),
            greatest_rate: rate.extremes()[1].x,
        }
    }

    /// From time 0, so it is negative before that.
    pub fn until(&self, time: f64) -> f64 {
        match self.held {
            Some([before, _]) if time <= 0.0 => before * time,
            Some([_, after]) if time >= self.length => self.total + after * (time - self.length),
            Some(_) => self.within_pieces(time),
            None => {
                let periods = time.div_euclid(self.length);
                periods * self.total + self.within_pieces(time.rem_euclid(self.length))
            }
        }
    }

    fn within_pieces(&self, time: f64) -> f64 {
        let later = self.pieces.partition_point(|piece| piece.start <= time);
        let piece = &self.pieces[later.saturating_sub(1)];
        piece.sum_before + piece.sum(((time - piece.start) / piece.length).min(1.0))
    }

    /// The last time at which the integral is at most `sum`. Infinite if it never gets past that.
    pub fn last_time_at(&self, sum: f64) -> f64 {
        let reached = sum + SLACK;
        match self.held {
            Some([before, _]) if reached < 0.0 => sum / before,
            Some([_, after]) if reached >= self.total && after > 0.0 => {
                self.length + (sum - self.total).max(0.0) / after
            }
            Some(_) if reached < self.total => self.time_within_pieces(sum),
            None if self.total > 0.0 => {
                let periods = (reached / self.total).floor();
                periods * self.length + self.time_within_pieces(sum - periods * self.total)
            }
            _ => f64::INFINITY,
        }
    }

    fn time_within_pieces(&self, sum: f64) -> f64 {
        // This passes over the pieces in which nothing is added.
        let later = self
            .pieces
            .partition_point(|piece| piece.sum_before <= sum + SLACK);
        let piece = &self.pieces[later.saturating_sub(1)];
        piece.start + piece.length * piece.share_at(sum - piece.sum_before)
    }

    /// No stretch of `span` seconds adds more than this, unless it starts before `earliest`.
    pub fn most_within(&self, span: f64, earliest: f64) -> f64 {
        let by_total = match self.held {
            Some([before, after]) => {
                let before_keys = (-earliest).clamp(0.0, span);
                self.total + after * span + (before - after).max(0.0) * before_keys
            }
            None => self.total * (span / self.length).ceil(),
        };
        by_total.min(self.greatest_rate * span)
    }
}
