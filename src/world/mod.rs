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
mod posed;
mod ribbons;
mod stage;
mod swarm;

pub(crate) use air::{Air, Backdrop, Bloom, Surroundings};
pub(crate) use frames::FrameChoice;
use glam::DAffine3;
pub(crate) use lights::{Cone, Light, LightKind};
use particles::Memory;
use posed::Posed;
pub(crate) use ribbons::{Ribbon, RibbonPoint};
use rustc_hash::FxHashMap;
use stage::is_flat;
pub(crate) use stage::{Rotations, Stage, mean_scale};
pub(crate) use swarm::{Swarm, radians};

use crate::base::diagnostic::Result;
use crate::document::Playhead;
use crate::scene::Scene;
use crate::scene::object::{Body, MeshBody, Object};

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
    /// Of each trail and beam that has any points, by object.
    ribbons: FxHashMap<usize, Ribbon<'a>>,
    /// Of each shown mesh that plays a clip, by object.
    poses: FxHashMap<usize, Posed>,
}

impl<'a> World<'a> {
    #[cfg(test)]
    pub fn new(stage: Stage<'a>, time: f64, memories: &mut Memories) -> Result<Self> {
        Self::without(|_| false, stage, time, memories)
    }

    /// Those objects are left out that `is_hidden` holds for. It fails only if memory runs out, or
    /// too many lights are there at once.
    pub fn without(
        is_hidden: impl Fn(usize) -> bool,
        stage: Stage<'a>,
        time: f64,
        memories: &mut Memories,
    ) -> Result<Self> {
        let scene = stage.scene;
        let time = scene.clock_at(time);
        let placed = stage.place_all(time);

        let mut is_shown = Vec::with_capacity(placed.len());
        let mut swarms = FxHashMap::default();
        let mut ribbons = FxHashMap::default();
        let mut poses = FxHashMap::default();
        for (number, (object, placed)) in scene.objects.iter().zip(&placed).enumerate() {
            let is_visible = object.visible && !is_hidden(number);
            let mut shows = is_visible && placed.reading.is_present && !is_flat(&placed.transform);

            if let Body::Emitter(emitter) = &object.body
                && is_visible
            {
                // Particles from the lap before may be there before their emitter is.
                let simulation = stage.simulation(number, emitter, time);
                shows = !simulation.plays.is_empty();
                let memory = memories.entry(number).or_default();
                swarms.insert(number, Swarm::gather(scene, &simulation, memory)?);
            }
            if let Some(ribbon) = is_visible.then(|| stage.ribbon(number, time)).flatten() {
                shows = true;
                ribbons.insert(number, ribbon);
            }
            if let Some(body) = object.body.as_mesh().filter(|_| shows) {
                poses.extend(Posed::new(body, placed.reading.time).map(|posed| (number, posed)));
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
            ribbons,
            poses,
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

    /// The scale of the use that an object is in, or else 1.
    pub fn unit(&self, object: usize) -> f64 {
        let holder = self.scene.scopes[self.scene.objects[object].scope].holder;
        holder.map_or(1.0, |holder| mean_scale(&self.transforms[holder]))
    }

    /// The particles of an object, by generation.
    pub fn swarms(&self, object: usize) -> &[Swarm<'a>] {
        self.swarms.get(&object).map_or(&[], Vec::as_slice)
    }

    /// An object's own, or those behind its particles.
    pub fn ribbons(&self, object: usize) -> impl Iterator<Item = &Ribbon<'a>> {
        let of_particles = self
            .swarms(object)
            .iter()
            .filter_map(|swarm| swarm.trails.as_ref());
        self.ribbons.get(&object).into_iter().chain(of_particles)
    }

    /// Of all ribbons.
    pub fn ribbon_point_count(&self) -> usize {
        let objects = self.swarms.keys().chain(self.ribbons.keys());
        let ribbons = objects.flat_map(|object| self.ribbons(*object));
        ribbons.map(|ribbon| ribbon.points.len()).sum()
    }

    /// Of each emitter that is simulated, with its children's.
    pub fn particle_counts(&self) -> FxHashMap<usize, usize> {
        let count = |swarms: &[Swarm]| swarms.iter().map(|swarm| swarm.particles.len()).sum();
        let emitters = self.swarms.iter();
        emitters
            .map(|(object, swarms)| (*object, count(swarms)))
            .collect()
    }

    pub fn particle_count(&self) -> usize {
        let swarms = self.swarms.values().flatten();
        swarms.map(|swarm| swarm.particles.len()).sum()
    }

    /// Of the shown meshes, with all their instances, and of particles that are meshes.
    pub fn triangle_count(&self) -> u64 {
        let mut count = 0;
        for (_, object) in self.shown() {
            if let Body::Mesh(body) = &object.body {
                count += body.triangles();
            }
        }
        for swarm in self.swarms.values().flatten() {
            let each = swarm.spec.mesh().map_or(0, MeshBody::triangles);
            count += each * swarm.particles.len() as u64;
        }
        count
    }
}

#[cfg(test)]
mod tests;
