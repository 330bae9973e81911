//! A scene at one time.
//!
//! Nothing here knows of an eye, a picture or GL: positions are in world space and in double
//! precision. So one `World` serves any number of views, and its particles are simulated once.

mod air;
mod cameras;
mod frames;
mod lights;
pub(crate) mod particles;
mod plays;
mod stage;
mod swarm;

pub(crate) use air::{Air, Backdrop, Bloom, Surroundings};
pub(crate) use frames::FrameChoice;
use glam::DAffine3;
pub(crate) use lights::{Cone, Light, LightKind};
use particles::Memory;
use rustc_hash::FxHashMap;
use stage::is_flat;
pub(crate) use stage::{Rotations, Stage, mean_scale};
pub(crate) use swarm::{Swarm, radians};

use crate::base::diagnostic::Result;
use crate::document::Playhead;
use crate::scene::Scene;
use crate::scene::object::{Body, Object};

/// The particle memory of each emitter, by object. It belongs to one scene and its rotations.
pub(crate) type Memories = FxHashMap<usize, Memory>;

pub(crate) struct World<'a> {
    pub scene: &'a Scene,
    /// On the scene's own clock, which wraps in a loop.
    pub time: f64,
    /// From each object's space to the world's.
    pub transforms: Vec<DAffine3>,
    /// What each object's own clock reads.
    times: Vec<f64>,
    /// Whether each object is visible, is there, and has a size.
    is_shown: Vec<bool>,
    pub air: Air<'a>,
    /// Those with shadows come first, and of them the directional ones. One that follows the camera is
    /// still in the camera's axes: each view places it.
    pub lights: Vec<Light>,
    /// The particles of each shown emitter, by object and then by generation.
    swarms: FxHashMap<usize, Vec<Swarm<'a>>>,
}

impl<'a> World<'a> {
    /// It fails only if memory runs out, or too many lights are there at once.
    pub fn new(stage: Stage<'a>, time: f64, memories: &mut Memories) -> Result<Self> {
        let scene = stage.scene;
        let time = scene.clock_at(time);
        let placed = stage.place_all(time);

        let mut is_shown = Vec::with_capacity(placed.len());
        let mut swarms = FxHashMap::default();
        for (number, (object, placed)) in scene.objects.iter().zip(&placed).enumerate() {
            let mut shows =
                object.visible && placed.reading.is_present && !is_flat(&placed.transform);

            if let Body::Emitter(emitter) = &object.body
                && object.visible
            {
                // Particles from the lap before may be there before their emitter is.
                let simulation = stage.simulation(number, emitter, time);
                shows = !simulation.plays.is_empty();
                let memory = memories.entry(number).or_default();
                swarms.insert(number, Swarm::gather(scene, &simulation, memory)?);
            }
            is_shown.push(shows);
        }

        Ok(Self {
            scene,
            time,
            transforms: placed.iter().map(|placed| placed.transform).collect(),
            times: placed.iter().map(|placed| placed.reading.time).collect(),
            air: Air::new(&scene.atmosphere, scene.own_playhead(time, 0)),
            lights: stage.lights(time, &is_shown)?,
            is_shown,
            swarms,
        })
    }

    /// The objects that are drawn, with their numbers.
    pub fn shown(&self) -> impl Iterator<Item = (usize, &'a Object)> {
        let objects = self.scene.objects.iter().enumerate();
        objects.filter(|(number, _)| self.is_shown[*number])
    }

    /// For the keyed values of an object.
    pub fn playhead(&self, object: usize) -> Playhead {
        self.scene.playhead(object, self.times[object])
    }

    /// The particles of an object, by generation.
    pub fn swarms(&self, object: usize) -> &[Swarm<'a>] {
        self.swarms.get(&object).map_or(&[], Vec::as_slice)
    }

    pub fn particle_count(&self) -> usize {
        let swarms = self.swarms.values().flatten();
        swarms.map(|swarm| swarm.particles.len()).sum()
    }

    /// Of the shown meshes, with all their instances.
    pub fn triangle_count(&self) -> u64 {
        let mut count = 0;
        for (_, object) in self.shown() {
            if let Body::Mesh(body) = &object.body {
                count += body.triangles();
            }
        }
        count
    }
}

#[cfg(test)]
mod tests;
