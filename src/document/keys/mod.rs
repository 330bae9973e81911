//! Values that change with time. A field takes keys by having the type `Keyed<T>`.
//!
//! Whatever its type, a value mixes as up to four numbers, so one `Track` serves them all.

mod curve;
mod integral;
mod noise;

use std::sync::Arc;

pub(crate) use curve::{Curve, Key};
use glam::{DVec2, DVec3, DVec4};
pub(crate) use integral::Integral;
pub(super) use noise::{NoiseSeed, Wander};

/// Where a clock stands, with all else that a keyed value depends on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Playhead {
    /// In seconds, on the clock of the value's owner.
    pub time: f64,
    /// The length of the loop that the owner is in. Noise repeats with it.
    pub lap: Option<f64>,
    /// Of the owner's file. A `Noise` with a seed depends on this alone.
    pub file_seed: u64,
    /// Tells the owner from all others, for a `Noise` without a seed.
    pub own_seed: u64,
}

/// A value that can be mixed with others of its type.
pub(crate) trait Mix: Copy {
    /// The parts of the value that is written `1`, if a bare number is one of its forms.
    const ONE: Option<DVec4> = None;
    /// How many numbers it has as a vector, or 0 if it is no vector.
    const VECTOR_LENGTH: usize = 0;

    fn to_parts(self) -> DVec4;

    fn from_parts(parts: DVec4) -> Self;
}

#[derive(Clone, Debug)]
pub(crate) enum Keyed<T> {
    Fixed(T),
    Varying(Arc<Track>),
}

#[derive(Debug)]
pub(crate) enum Track {
    Curve(Curve),
    /// `fixed`, plus each wandering number times the parts that it goes into.
    Noise {
        fixed: DVec4,
        wanders: Vec<(DVec4, Wander)>,
    },
}

impl<T: Mix> Keyed<T> {
    #[inline]
    pub fn at(&self, playhead: Playhead) -> T {
        match self {
            Self::Fixed(value) => *value,
            Self::Varying(track) => T::from_parts(track.at(playhead)),
        }
    }

    /// None if it has keys or noise.
    pub fn fixed(&self) -> Option<T> {
        match self {
            Self::Fixed(value) => Some(*value),
            Self::Varying(_) => None,
        }
    }

    pub fn varies(&self) -> bool {
        matches!(self, Self::Varying(_))
    }

    pub fn curve(&self) -> Option<&Curve> {
        match self {
            Self::Varying(track) if let Track::Curve(curve) = &**track => Some(curve),
            _ => None,
        }
    }

    /// A value that no part ever falls below.
    pub fn least(&self) -> T {
        match self {
            Self::Fixed(value) => *value,
            Self::Varying(track) => T::from_parts(track.extremes()[0]),
        }
    }

    /// A value that no part ever rises above.
    pub fn greatest(&self) -> T {
        match self {
            Self::Fixed(value) => *value,
            Self::Varying(track) => T::from_parts(track.extremes()[1]),
        }
    }
}

impl<T> From<Curve> for Keyed<T> {
    fn from(curve: Curve) -> Self {
        Self::Varying(Arc::new(Track::Curve(curve)))
    }
}

impl Track {
    pub fn at(&self, playhead: Playhead) -> DVec4 {
        match self {
            Self::Curve(curve) => curve.at(playhead.time),
            Self::Noise { fixed, wanders } => {
                let mut parts = *fixed;
                for (weights, wander) in wanders {
                    parts += *weights * wander.at(playhead);
                }
                parts
            }
        }
    }

    /// The least and the greatest of each part.
    fn extremes(&self) -> [DVec4; 2] {
        match self {
            Self::Curve(curve) => curve.extremes(),
            Self::Noise { fixed, wanders } => {
                let mut least = *fixed;
                let mut greatest = *fixed;
                for (weights, wander) in wanders {
                    least += *weights * wander.range.min;
                    greatest += *weights * wander.range.max;
                }
                [least, greatest]
            }
        }
    }
}

impl Mix for f64 {
    const ONE: Option<DVec4> = Some(DVec4::X);

    fn to_parts(self) -> DVec4 {
        DVec4::X * self
    }

    fn from_parts(parts: DVec4) -> Self {
        parts.x
    }
}

impl Mix for DVec2 {
    const VECTOR_LENGTH: usize = 2;

    fn to_parts(self) -> DVec4 {
        DVec4::new(self.x, self.y, 0.0, 0.0)
    }

    fn from_parts(parts: DVec4) -> Self {
        Self::new(parts.x, parts.y)
    }
}

impl Mix for DVec3 {
    const VECTOR_LENGTH: usize = 3;

    fn to_parts(self) -> DVec4 {
        self.extend(0.0)
    }

    fn from_parts(parts: DVec4) -> Self {
        parts.truncate()
    }
}

#[cfg(test)]
mod tests;
