//! The part of a light's plane that a map keeps.

use glam::DVec2;

/// In texels. A face of a cube fits with 1,024 of them and its margins.
pub(crate) const MAP_SIDE: u32 = 1280;
/// What the filter reads beyond a point, in texels.
const MARGIN: f64 = 4.0;
/// A window's edges are multiples of so many texels, so that it seldom moves.
const STEP: f64 = 16.0;
/// The texels that are left for what a map must cover.
pub(super) const USABLE: f64 = MAP_SIDE as f64 - 2.0 * (MARGIN + STEP);

#[derive(Clone, Copy, Debug)]
pub(super) struct Rect {
    pub min: DVec2,
    pub max: DVec2,
}

impl Rect {
    pub const EMPTY: Self = Self {
        min: DVec2::INFINITY,
        max: DVec2::NEG_INFINITY,
    };
    pub const EVERYTHING: Self = Self {
        min: DVec2::NEG_INFINITY,
        max: DVec2::INFINITY,
    };

    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        let rects = points.into_iter().map(|at| Self { min: at, max: at });
        rects.fold(Self::EMPTY, Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// It is `EMPTY` if they do not meet.
    pub fn within(self, other: Self) -> Self {
        let both = Self {
            min: self.min.max(other.min),
            max: self.max.min(other.max),
        };
        if both.is_empty() { Self::EMPTY } else { both }
    }

    pub fn is_empty(self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub fn longer_side(self) -> f64 {
        (self.max - self.min).max_element()
    }
}

/// A square of whole texels.
#[derive(Clone, Copy)]
pub(super) struct Window {
    /// The width of a texel on the plane.
    pub texel: f64,
    /// In texels from the plane's origin.
    pub corner: DVec2,
    pub side: u32,
}

impl Window {
    /// Its texels are 2^`level` wide. If `rect` is too large, its middle is kept.
    pub fn over(rect: Rect, level: i32) -> Self {
        let texel = f64::from(level).exp2();
        let first = ((rect.min / texel - MARGIN) / STEP).floor() * STEP;
        let last = ((rect.max / texel + MARGIN) / STEP).ceil() * STEP;

        let side = (last - first).max_element().clamp(STEP, MAP_SIDE.into());
        let excess = (last - first - side).max(DVec2::ZERO);
        Self {
            texel,
            corner: first + (excess / 2.0 / STEP).floor() * STEP,
            side: side as u32,
        }
    }

    /// On the plane.
    pub fn rect(self) -> Rect {
        Rect {
            min: self.corner * self.texel,
            max: (self.corner + f64::from(self.side)) * self.texel,
        }
    }

    /// In texels from the plane's origin.
    pub fn middle(self) -> DVec2 {
        self.corner + f64::from(self.side) / 2.0
    }

    pub fn width(self) -> f64 {
        f64::from(self.side) * self.texel
    }
}
