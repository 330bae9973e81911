//! A particle's random properties. Each has a number of its own, so changing one setting leaves
//! the others' draws alone.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

use crate::base::random;
use crate::scene::emitter::{RandomRange, Shape};

#[derive(Clone, Copy)]
pub(super) enum Property {
    Lifetime = 0,
    Speed = 1,
    Mass = 2,
    Size = 3,
    Angle = 4,
    AngularSpeed = 5,
    /// Takes two numbers.
    Cone = 6,
    /// Takes three.
    Shape = 8,
    Drag = 11,
    Color = 12,
    Intensity = 13,
    Aspect = 14,
    /// These two take two each.
    Outward = 15,
    Axis = 17,
}

/// The random numbers of the particle with this seed.
#[derive(Clone, Copy)]
pub(super) struct Dice(pub u64);

impl Dice {
    #[inline(always)]
    pub fn unit(self, property: Property, number: u64) -> f64 {
        random::unit(self.0, property as u64 + number)
    }

    #[inline(always)]
    pub fn within(self, property: Property, RandomRange { min, max }: RandomRange) -> f64 {
        if min == max {
            min
        } else {
            min + (max - min) * self.unit(property, 0)
        }
    }

    /// A direction within the cone about Y whose half angle has this cosine, even over its solid angle.
    #[inline(always)]
    pub fn in_cone(self, cosine: f64) -> DVec3 {
        on_cap(
            self.unit(Property::Cone, 0),
            self.unit(Property::Cone, 1),
            cosine,
        )
    }

    /// A unit vector, even over the sphere.
    pub fn any_way(self, property: Property) -> DVec3 {
        on_cap(self.unit(property, 0), self.unit(property, 1), -1.0)
    }

    /// A point, and a vector of any length that leads outward there.
    #[inline(always)]
    pub fn in_shape(self, shape: &Shape) -> (DVec3, DVec3) {
        let unit = |number| self.unit(Property::Shape, number);
        let point = match *shape {
            Shape::Surface(ref surface) => return surface.point([0, 1, 2].map(unit)),
            Shape::Line([from, to]) => {
                return (from.lerp(to, unit(0)), (to - from) * (unit(0) - 0.5));
            }
            Shape::Shell(radius) => on_cap(unit(0), unit(1), -1.0) * radius,
            Shape::Point => DVec3::ZERO,
            Shape::Sphere(radius) => on_cap(unit(0), unit(1), -1.0) * radius * unit(2).cbrt(),
            Shape::Box(size) => (DVec3::new(unit(0), unit(1), unit(2)) - 0.5) * size,
            Shape::Disc(radius) => on_circle(unit(0)) * radius * unit(1).sqrt(),
            Shape::Ring(radius) => on_circle(unit(0)) * radius,
        };
        (point, point)
    }
}

/// What turns a cone about Y into one about `axis`.
pub(super) fn cone_axes(axis: DVec3) -> DMat3 {
    let not_parallel = if axis.z.abs() < 0.9 {
        DVec3::Z
    } else {
        DVec3::X
    };
    let right = axis.cross(not_parallel).normalize();
    DMat3::from_cols(right, axis, right.cross(axis))
}

/// By a series, which is faster than the system's sine and the same on every system.
#[inline(always)]
fn on_circle(turn: f64) -> DVec3 {
    // The Taylor series of the sine converges quickly for a quarter of the angle.
    let quarter = (turn - 0.5) * TAU / 4.0;
    let square = quarter * quarter;
    let mut series = 1.0;
    for divisor in [8.0 * 9.0, 6.0 * 7.0, 4.0 * 5.0, 2.0 * 3.0] {
        series = 1.0 - square * (1.0 / divisor) * series;
    }

    let mut sin = quarter * series;
    let mut cos = (1.0 - sin * sin).sqrt();
    // The double-angle formulas, twice.
    for _ in 0..2 {
        (sin, cos) = (2.0 * sin * cos, cos * cos - sin * sin);
    }
    DVec3::new(cos, 0.0, sin)
}

/// A point on the unit sphere above the height `lowest`, from two numbers between 0 and 1.
/// Even heights give even areas.
#[inline(always)]
pub(super) fn on_cap(turn: f64, depth: f64, lowest: f64) -> DVec3 {
    let y = 1.0 - depth * (1.0 - lowest);
    on_circle(turn) * (1.0 - y * y).sqrt() + DVec3::Y * y
}
