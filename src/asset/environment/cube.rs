//! A cube map, with its faces in OpenGL's order and orientation.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

pub(super) const FACES: usize = 6;

pub(super) struct Cube {
    /// A power of two.
    pub side: usize,
    /// Face by face, and row by row.
    pub texels: Vec<Vec3>,
}

impl Cube {
    /// Each texel is the mean of `samples` by `samples` values of `light`, which takes a unit vector.
    pub fn from_fn(side: usize, samples: usize, light: impl Fn(Vec3) -> Vec3 + Sync) -> Self {
        let mean = |texel: usize| {
            let mut sum = Vec3::ZERO;
            for sample in 0..samples * samples {
                let within = Vec2::new((sample % samples) as f32, (sample / samples) as f32);
                sum += light(point_on(side, texel, (within + 0.5) / samples as f32).normalize());
            }
            sum / (samples * samples) as f32
        };

        let texels = (0..FACES * side * side).into_par_iter().map(mean);
        Self {
            side,
            texels: texels.collect(),
        }
    }
}

/// A point of a texel on the cube from -1 to 1. `within` runs from 0 to 1 across the texel.
pub(super) fn point_on(side: usize, texel: usize, within: Vec2) -> Vec3 {
    let corner = Vec2::new((texel % side) as f32, (texel / side % side) as f32);
    let Vec2 { x: s, y: t } = (corner + within) * 2.0 / side as f32 - 1.0;

    match texel / (side * side) {
        0 => Vec3::new(1.0, -t, -s),
        1 => Vec3::new(-1.0, -t, s),
        2 => Vec3::new(s, 1.0, t),
        3 => Vec3::new(s, -1.0, -t),
        4 => Vec3::new(s, -t, 1.0),
        _ => Vec3::new(-s, -t, -1.0),
    }
}
