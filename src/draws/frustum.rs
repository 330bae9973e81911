//! The four sides of what a view sees. Points here are in view space: right, up and depth.

use glam::{DVec3, DVec4};

use super::View;

/// A triangle gains at most one corner from each plane that cuts it.
const MOST_CORNERS: usize = 3 + 5;

/// What is left of a triangle.
#[derive(Clone, Copy)]
pub(super) struct Polygon {
    corners: [DVec3; MOST_CORNERS],
    count: usize,
}

impl Polygon {
    const EMPTY: Self = Self {
        corners: [DVec3::ZERO; MOST_CORNERS],
        count: 0,
    };

    pub fn corners(&self) -> &[DVec3] {
        &self.corners[..self.count]
    }

    /// Rounding can give a sliver more crossings than a convex polygon has. They add nothing.
    fn push(&mut self, corner: DVec3) {
        if self.count < MOST_CORNERS {
            self.corners[self.count] = corner;
            self.count += 1;
        }
    }

    /// One step of Sutherland and Hodgman's clipping.
    fn cut_by(&self, plane: DVec4) -> Self {
        let mut kept = Self::EMPTY;
        let Some(mut previous) = self.corners().last().copied() else {
            return kept;
        };

        for &corner in self.corners() {
            let (before, now) = (height(plane, previous), height(plane, corner));
            if (before < 0.0) != (now < 0.0) {
                kept.push(previous.lerp(corner, before / (before - now)));
            }
            if now >= 0.0 {
                kept.push(corner);
            }
            previous = corner;
        }
        kept
    }
}

fn height(plane: DVec4, point: DVec3) -> f64 {
    plane.dot(point.extend(1.0))
}

#[derive(Clone, Copy)]
pub(super) struct Frustum {
    /// A point is inside where its height over every one is not negative.
    sides: [DVec4; 4],
}

impl Frustum {
    pub fn of(view: &View) -> Self {
        // Lines and edges reach a little past their geometry.
        const MARGIN_PIXELS: f64 = 2.0;

        let margin = MARGIN_PIXELS * f64::from(view.pixel_scale);
        let side = |across: DVec3, pixels: u32| {
            let reach = (f64::from(pixels) / 2.0 + margin) / view.pixels_per_unit(1.0);
            if view.is_perspective() {
                across.with_z(reach).extend(0.0)
            } else {
                across.extend(reach)
            }
        };
        let [width, height] = view.size;
        Self {
            sides: [
                side(DVec3::X, width),
                side(DVec3::NEG_X, width),
                side(DVec3::Y, height),
                side(DVec3::NEG_Y, height),
            ],
        }
    }

    /// Whether all of `points` lie beyond one side, so that nothing between them is in view.
    pub fn excludes(&self, points: &[DVec3]) -> bool {
        let is_beyond = |side: &DVec4| points.iter().all(|point| height(*side, *point) < 0.0);
        self.sides.iter().any(is_beyond)
    }

    /// The part of a triangle that is in view, and at least `near` deep. That may be minus infinity.
    pub fn clip(&self, triangle: [DVec3; 3], near: f64) -> Polygon {
        let mut polygon = Polygon::EMPTY;
        for corner in triangle {
            polygon.push(corner);
        }

        for plane in self.sides.into_iter().chain([DVec3::Z.extend(-near)]) {
            if polygon
                .corners()
                .iter()
                .any(|corner| height(plane, *corner) < 0.0)
            {
                polygon = polygon.cut_by(plane);
            }
        }
        polygon
    }
}
