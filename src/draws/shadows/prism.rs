//! How much of a box a view without perspective sees.

use glam::{DVec2, DVec3};

use crate::base::bounds::Bounds;

/// The corners round each face of a box, numbered as by `Bounds::corners`.
const FACES: [[usize; 4]; 6] = [
    [0, 1, 3, 2],
    [4, 5, 7, 6],
    [0, 1, 5, 4],
    [2, 3, 7, 6],
    [0, 2, 6, 4],
    [1, 3, 7, 5],
];

/// About the part of a box whose x and y are within `half_size` of 0. All is in view space.
pub(super) fn part_in_view(corners: [DVec3; 8], half_size: DVec2) -> Bounds {
    let is_in_view = |corner: &DVec3| corner.truncate().abs().cmple(half_size).all();
    if corners.iter().all(is_in_view) {
        return Bounds::around(corners);
    }

    Bounds::around(FACES.into_iter().flat_map(|face| {
        let mut polygon = Vec::from(face.map(|corner| corners[corner]));
        for side in [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y] {
            polygon = clipped(&polygon, side.extend(0.0), side.abs().dot(half_size));
        }
        polygon
    }))
}

/// The part of a convex polygon that is at most `limit` along `outwards`.
fn clipped(polygon: &[DVec3], outwards: DVec3, limit: f64) -> Vec<DVec3> {
    let mut kept = Vec::new();
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [before, after] = [from, to].map(|point| point.dot(outwards) - limit);
        if before <= 0.0 {
            kept.push(*from);
        }
        if (before <= 0.0) != (after <= 0.0) {
            kept.push(from.lerp(*to, before / (before - after)));
        }
    }
    kept
}
