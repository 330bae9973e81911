//! Which shadow maps a picture needs, and what goes into each.
//!
//! A map's texels are a power of two wide, and lie on a grid that is fixed to the world or to the
//! light. Things and cameras that move only change which part of a grid is kept, so shadows do not
//! crawl. Where the width of the texels must change, two maps are mixed, so nothing pops.
//!
//! A map covers only what can be shadowed. The ground is left out of that, since it cannot shadow
//! itself, so a huge floor costs no sharpness.

mod floor;
mod lamp;
mod members;
mod prism;
mod signature;
mod sun;
mod window;

pub(crate) use floor::Floor;
use glam::{Mat3, Vec4};
use members::Members;
pub(crate) use signature::signature;
pub(crate) use window::MAP_SIDE;

use super::View;
use crate::world::{LightKind, World};

/// For each light: a directional one's maps from fine to coarse, or two for each face of a cube.
/// `shadows.glsl` has this number too.
pub(crate) const SLOTS: usize = 12;

/// The share of a doubling over which one map gives way to the next. So has `shadows.glsl`.
const MIXED: f64 = 0.25;

/// Of the lights that have shadows, in the world's order.
#[derive(Default)]
pub(crate) struct ShadowPlan {
    pub maps: Vec<ShadowMap>,
    /// The next two are as `shadows.glsl` takes them: one for each directional light, and one for
    /// each light.
    pub sun_axes: Vec<Mat3>,
    pub values: Vec<Vec4>,
}

pub(crate) struct ShadowMap {
    /// The light's number times `SLOTS`, plus its place among that light's.
    pub slot: usize,
    /// From the light. It does not depend on where the eye is, only on what it needs.
    pub view: View,
    pub casters: Vec<usize>,
    /// A place on the light's plane, times z and plus xy, is in the map's texels.
    pub to_texels: glam::Vec3,
    /// For a face of a cube: the share of the next map that is mixed in, and a texel's width that
    /// grows smoothly as one gives way to the other.
    pub mixed_share: f32,
    pub smooth_texel: f32,
}

impl ShadowPlan {
    pub fn new(world: &World, view: &View) -> Self {
        let mut plan = Self::default();
        if !world.lights.iter().any(|light| light.has_shadows) {
            return plan;
        }

        let members = Members::of(world);
        for light in world.lights.iter().filter(|light| light.has_shadows) {
            match light.kind {
                LightKind::Point(position) => plan.add_lamp(&members, view, position, light.cone),
                LightKind::Directional(along) | LightKind::FollowsCamera(along) => {
                    plan.add_sun(&members, view, along);
                }
            }
        }
        plan
    }

    /// The first slot of the light that is being added.
    fn first_slot(&self) -> usize {
        self.values.len() * SLOTS
    }
}

/// The level whose texels are at least 2^`wanted` wide, and the share of the next to mix in.
fn level_for(wanted: f64) -> (i32, f64) {
    let level = wanted.ceil();
    (level as i32, ((wanted - level) / MIXED + 1.0).max(0.0))
}
