//! The instances of particles that are meshes.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3, Vec4};

use super::details::{Details, Texel};
use super::{View, sort};
use crate::asset::surface::Blend;
use crate::scene::object::MeshBody;
use crate::world::{Swarm, World, mean_scale};

/// As `mesh.vert` reads it from the table.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Instance {
    /// Relative to the eye.
    position: Vec3,
    scale: f32,
    turn: [f32; 4],
    color: [f32; 4],
    life: f32,
    index: u32,
    dissolved: f32,
    intensity: f32,
}

/// A blended swarm sorts among other things in at most so many groups, each by its own middle.
const MOST_GROUPS: usize = 256;

/// Particles of one swarm that lie in a row in the table.
#[derive(Clone, Copy)]
pub(crate) struct Instances {
    pub first_row: u32,
    pub count: usize,
    /// Their mean, relative to the eye. They sort among other things by it.
    pub(super) middle: Vec3,
}

impl Instances {
    /// Takes in `next` if that comes straight after these in the table.
    pub(super) fn extend(&mut self, next: &Self) -> bool {
        let end = self.first_row as usize + self.count * size_of::<Instance>() / size_of::<Texel>();
        let follows = next.first_row as usize == end;
        if follows {
            self.count += next.count;
        }
        follows
    }
}

/// One group, unless the picture `is_sorted` and a part of their mesh is blended. They are then in
/// groups from back to front.
pub(super) fn add(
    world: &World,
    view: &View,
    object: usize,
    swarm: &Swarm,
    body: &MeshBody,
    is_sorted: bool,
    details: &mut Details,
) -> Vec<Instances> {
    let scale = mean_scale(&world.transforms[object]) as f32;

    let instance_of = |number: usize| {
        let particle = &swarm.particles[number];
        let color = Vec4::from(particle.color.map(f32::from)) / f32::from(u16::MAX);
        Instance {
            position: (particle.position - view.eye()).as_vec3(),
            scale: particle.size * scale,
            turn: swarm.turn(number).to_array(),
            color: color.to_array(),
            life: particle.life,
            index: particle.index,
            dissolved: swarm.dissolved(number),
            intensity: swarm.intensity(number),
        }
    };
    let mut instances: Vec<Instance> = (0..swarm.particles.len()).map(instance_of).collect();
    let mut per_group = instances.len();

    let mut blends = body.parts.iter().map(|part| part.material.surface.blend);
    if is_sorted && blends.any(Blend::is_blended) {
        per_group = instances.len().div_ceil(MOST_GROUPS);
        let depth_of = |number: usize| view.depth(instances[number].position.as_dvec3()) as f32;
        let order = sort::back_to_front(instances.len(), |number| Some(depth_of(number)));
        instances = Vec::from_iter(order.iter().map(|number| instances[*number as usize]));
    }
    // Nothing else reads it, and a shadow map must not be drawn again for it.
    if body.parts.iter().all(|part| part.material.shader.is_none()) {
        for instance in &mut instances {
            instance.life = 0.0;
        }
    }

    let add_group = |group: &[Instance]| {
        let sum: DVec3 = group.iter().map(|one| one.position.as_dvec3()).sum();
        Instances {
            first_row: details.add(group),
            count: group.len(),
            middle: (sum / group.len() as f64).as_vec3(),
        }
    };
    instances.chunks(per_group.max(1)).map(add_group).collect()
}
