//! Trails and beams.

use glam::{DVec2, DVec3};

use super::sprite::Look;
use crate::document::{Color, Keyed, LifeKeys};

/// Of a beam, and half as many of each branch. A power of two.
pub(crate) const BEAM_SEGMENTS: usize = 64;

/// The fields that all ribbons share.
pub(crate) struct RibbonLook {
    pub look: Look,
    pub width: Keyed<f64>,
    pub color_over_life: LifeKeys<Color>,
    pub width_over_life: LifeKeys<f64>,
    pub soft: f64,
    pub uv_scale: DVec2,
    pub uv_offset: Keyed<DVec2>,
    pub uv_scroll: DVec2,
    pub reveal: Keyed<f64>,
}

pub(crate) struct Trail {
    pub ribbon: RibbonLook,
    pub lifetime: f64,
    pub edge: Option<[DVec3; 2]>,
    pub start: f64,
    /// Infinite for never.
    pub stop: f64,
}

impl Trail {
    /// Seconds from one of its points to the next. They lie at whole steps of its clock, so that
    /// they stay where they are from frame to frame.
    pub fn step(&self) -> f64 {
        // A quick swing needs many points a second, and a long trail more than a few.
        const PER_SECOND: f64 = 480.0;
        const FEWEST_PER_SECOND: f64 = 60.0;

        let span = self.span();
        let of_long_trail = (span * FEWEST_PER_SECOND).min(8192.0);
        span / (span * PER_SECOND).clamp(32.0, 512.0).max(of_long_trail)
    }

    /// The longest stretch of its clock that it shows, in seconds. It is above 0.
    pub fn span(&self) -> f64 {
        self.lifetime.min(self.stop - self.start).max(1e-3)
    }
}

pub(crate) struct ParticleTrail {
    pub ribbon: RibbonLook,
    pub lifetime: f64,
}

impl ParticleTrail {
    /// There are many such trails, so each has few segments.
    pub const SEGMENTS: f64 = 20.0;

    /// Of the age of a particle that lives for `lifetime`, from one point to the next.
    pub fn step(&self, lifetime: f64) -> f64 {
        self.lifetime.min(lifetime) / Self::SEGMENTS
    }
}

pub(crate) struct Beam {
    pub ribbon: RibbonLook,
    pub end: BeamEnd,
    pub jitter: Keyed<f64>,
    pub every: Option<f64>,
    pub branches: usize,
}

pub(crate) enum BeamEnd {
    /// In the beam's space.
    Point(Keyed<DVec3>),
    Object(usize),
}
