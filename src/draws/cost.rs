//! The memory that a draw list takes, known before it is made.

use super::marks::Mark;
use super::{Sprite, is_uniform_cloud};
use crate::asset::surface::Blend;
use crate::base::diagnostic::Result;
use crate::base::memory;
use crate::scene::object::Body;
use crate::world::World;

/// The sprite if it is kept, its mark, its rank for the sort, and three numbers for its order.
const BYTES_PER_SPRITE: usize =
    size_of::<Sprite>() + size_of::<Mark>() + size_of::<u64>() + 3 * size_of::<u32>();
/// What llvmpipe queues for its threads, as measured: so much for a sprite, until its queue is
/// full. It crashes if it cannot have that.
const QUEUED_PER_SPRITE: usize = 300;
const MOST_QUEUED: usize = 2 << 30;

/// Fails if there is no room for the world's particles and points as sprites.
pub(crate) fn check_memory(world: &World) -> Result<()> {
    // A segment has a joint in the table too, which is as large again.
    let mut sprites = world.particle_count() + 2 * world.ribbon_point_count();
    for (_, object) in world.shown() {
        if let Body::Points(points) = &object.body
            && (points.look.blend == Blend::Alpha || !is_uniform_cloud(world.scene, points))
        {
            sprites += points.cloud.positions.len();
        }
    }

    let queued = (sprites * QUEUED_PER_SPRITE).min(MOST_QUEUED);
    memory::check(sprites * BYTES_PER_SPRITE + queued, "sprites")
}
