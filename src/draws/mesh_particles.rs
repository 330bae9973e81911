//! The instances of particles that are meshes.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3, Vec4};

use super::details::Details;
use super::{View, sort};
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

/// The particles of one swarm in the table.
#[derive(Clone, Copy)]
pub(crate) struct Instances {
    pub first_row: u32,
    pub count: usize,
    /// Their mean, relative to the eye. They sort among other things by it.
    pub(super) middle: Vec3,
}

/// None if there are none. They are from back to front if any part of their mesh needs that.
pub(super) fn add(
    world: &World,
    view: &View,
    object: usize,
    swarm: &Swarm,
    details: &mut Details,
) -> Option<Instances> {
    let body = swarm.spec.mesh()?;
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
    if instances.is_empty() {
        return None;
    }

    if body
        .parts
        .iter()
        .any(|part| part.material.surface.blend.needs_sorting())
    {
        let depths = instances
            .iter()
            .map(|one| view.depth(one.position.as_dvec3()) as f32);
        instances = sort::back_to_front(depths)
            .map(|number| instances[number])
            .collect();
    }
    // Nothing else reads it, and a shadow map must not be drawn again for it.
    if body.parts.iter().all(|part| part.material.shader.is_none()) {
        for instance in &mut instances {
            instance.life = 0.0;
        }
    }

    let sum: DVec3 = instances.iter().map(|one| one.position.as_dvec3()).sum();
    Some(Instances {
        first_row: details.add(&instances),
        count: instances.len(),
        middle: (sum / instances.len() as f64).as_vec3(),
    })
}
