//! The unseen floor of a studio, and the view from under it that its soft shadow is made from.

use glam::DVec3;

use super::members::bounds_of;
use super::sun::looking;
use crate::base::bounds::Bounds;
use crate::draws::View;
use crate::scene::camera::{Camera, Projection};
use crate::world::World;

/// In texels. The shadow is far softer than one.
const SIDE: u32 = 160;
/// The width of the floor, in diagonals of what stands on it.
const WIDTH: f64 = 1.8;

pub(crate) struct Floor {
    /// From the middle of the floor straight up. It is as deep as it is wide.
    pub view: View,
    pub casters: Vec<usize>,
}

impl Floor {
    /// None if the scene has no such floor, or nothing to stand on it.
    pub fn new(world: &World) -> Option<Self> {
        if !world.scene.atmosphere.has_studio_floor {
            return None;
        }

        let mut casters = Vec::new();
        let mut all = Bounds::EMPTY;
        for (number, object) in world.shown() {
            if object.casts_shadow && object.body.can_cast_shadow() {
                // The floor stays where it is while a clip plays.
                let (now, transform) = bounds_of(world, number);
                let bounds = object.body.as_mesh().map_or(now, |body| body.extent.bounds);
                all = all.union(bounds.transformed(&transform));
                casters.push(number);
            }
        }
        let width = WIDTH * 2.0 * all.radius();
        if all.is_empty() || !width.is_normal() {
            return None;
        }

        // A hair below, so that a flat model does not fight with it.
        let middle = all.center().with_y(all.min.y - width * 1e-3);
        let camera = Camera {
            projection: Projection::Orthographic { height: width },
            far: width,
            ..looking(middle, DVec3::Y, DVec3::Z)
        };
        Some(Self {
            view: View::new(camera, [SIDE; 2]),
            casters,
        })
    }
}
