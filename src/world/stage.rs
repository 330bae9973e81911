//! A scene with the rotations that have been dragged, and where its objects are at a time.

use std::collections::BTreeMap;

use glam::{DAffine3, DQuat, DVec3, Vec3};

use super::Ribbon;
use crate::base::bounds::Bounds;
use crate::base::diagnostic::Result;
use crate::base::limits;
use crate::document::Playhead;
use crate::scene::Scene;
use crate::scene::clock::Reading;
use crate::scene::emitter::Emitter;
use crate::scene::object::Body;
use crate::world::particles::{self, Memory, Simulation};
use crate::world::plays::Reach;

/// Angles that stand in for the file's, by object.
pub(crate) type Rotations = BTreeMap<usize, DVec3>;

/// Answers for single objects at any time, where a `World` holds all of them at one.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a> {
    pub scene: &'a Scene,
    pub rotations: &'a Rotations,
}

/// One object at one time.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub reading: Reading,
    /// From its space to the world's.
    pub transform: DAffine3,
}

impl<'a> Stage<'a> {
    /// In degrees. None if it is keyed.
    pub fn fixed_rotation(self, object: usize) -> Option<DVec3> {
        let dragged = self.rotations.get(&object).copied();
        dragged.or(self.scene.objects[object].placement.rotation.fixed())
    }

    /// In degrees.
    pub fn rotation(self, object: usize, time: f64) -> DVec3 {
        let stated = &self.scene.objects[object].placement.rotation;
        let fixed = self.fixed_rotation(object);
        fixed.unwrap_or_else(|| stated.at(self.playhead(object, time)))
    }

    /// What an object's clock reads at a time of the scene.
    pub fn reading(self, object: usize, time: f64) -> Reading {
        let object = &self.scene.objects[object];
        object.clock.read(match object.parent {
            Some(parent) => self.reading(parent, time),
            None => Reading::at(time),
        })
    }

    pub fn playhead(self, object: usize, time: f64) -> Playhead {
        self.scene.playhead(object, self.reading(object, time).time)
    }

    /// An object's rotation and spin, in its parent's space.
    pub fn turn(self, object: usize, time: f64) -> DQuat {
        let dragged = self.rotations.get(&object).copied();
        let placement = &self.scene.objects[object].placement;
        placement.turn(dragged, self.playhead(object, time))
    }

    /// From an object's space to its parent's, when their two clocks read these times.
    pub(super) fn local_transform(
        self,
        object: usize,
        own_time: f64,
        parent_time: f64,
    ) -> DAffine3 {
        let dragged = self.rotations.get(&object).copied();
        let placement = &self.scene.objects[object].placement;
        let own = placement.transform(dragged, self.scene.playhead(object, own_time));

        match self.scene.attachment(object) {
            Some((holder, node)) => holder.node_transform(node, parent_time) * own,
            None => own,
        }
    }

    fn place_under(self, parent: Option<Placed>, object: usize, time: f64) -> Placed {
        let clock = &self.scene.objects[object].clock;
        let above = parent.map_or(Reading::at(time), |parent| parent.reading);
        let reading = clock.read(above);
        let local = self.local_transform(object, reading.time, above.time);
        Placed {
            reading,
            transform: parent.map_or(local, |parent| parent.transform * local),
        }
    }

    fn place(self, object: usize, time: f64) -> Placed {
        let parent = self.scene.objects[object].parent;
        self.place_under(parent.map(|parent| self.place(parent, time)), object, time)
    }

    /// Every object.
    pub(super) fn place_all(self, time: f64) -> Vec<Placed> {
        let mut all: Vec<Placed> = Vec::with_capacity(self.scene.objects.len());
        for (number, object) in self.scene.objects.iter().enumerate() {
            // A parent comes before its children.
            let parent = object.parent.map(|parent| all[parent]);
            all.push(self.place_under(parent, number, time));
        }
        all
    }

    /// From an object's space to the world's.
    pub fn transform(self, object: usize, time: f64) -> DAffine3 {
        self.place(object, time).transform
    }

    /// From the space that an object stands in to the world's.
    pub fn parent_transform(self, object: usize, time: f64) -> DAffine3 {
        let Some(parent) = self.scene.objects[object].parent else {
            return DAffine3::IDENTITY;
        };

        let Placed { reading, transform } = self.place(parent, time);
        match self.scene.attachment(object) {
            Some((holder, node)) => transform * holder.node_transform(node, reading.time),
            None => transform,
        }
    }

    /// The scale of the use that an object is in, or else 1.
    pub(super) fn unit(self, object: usize, time: f64) -> f64 {
        let holder = self.scene.scopes[self.scene.objects[object].scope].holder;
        holder.map_or(1.0, |holder| mean_scale(&self.transform(holder, time)))
    }

    pub fn moves(self, object: usize) -> bool {
        self.scene.lineage(object).any(|link| {
            let attachment = self.scene.attachment(link);
            let is_carried = attachment.is_some_and(|(holder, _)| holder.playback.is_some());
            is_carried || self.scene.objects[link].placement.moves()
        })
    }

    /// `emitter` is the body of `object`.
    pub fn simulation(self, object: usize, emitter: &'a Emitter, time: f64) -> Simulation<'a> {
        let pose = self.pose(object, time);
        let mut plays = self.plays(object, emitter.into(), time);
        if is_flat(&pose.transform) {
            plays.clear();
        }

        Simulation {
            emitter,
            plays,
            pose,
            moves: self.moves(object),
            sample: None,
        }
    }

    /// Refuses a time whose particles would take minutes to work out from their births.
    pub fn check_reachable(self, time: f64) -> Result<()> {
        let mut steps = 0.0;
        for (number, object) in self.scene.objects.iter().enumerate() {
            if let Body::Emitter(emitter) = &object.body {
                for play in self.plays(number, Reach::from(&**emitter), time) {
                    steps += particles::steps_to_reach(emitter, &play);
                }
            }
        }

        let hint = "fewer particles, shorter lives or an earlier time take fewer";
        limits::PARTICLE_STEPS
            .check(steps)
            .map_err(|error| error.hint(hint))
    }

    /// The bounds in the world of an object's own vertices or sprite centres, and how many
    /// particles it has.
    pub fn measure(self, object: usize, time: f64) -> Result<(Bounds, usize)> {
        let Placed { reading, transform } = self.place(object, time);
        let around = |origin: DVec3, positions: &[Vec3]| {
            let place = |position: &Vec3| transform.transform_point3(origin + position.as_dvec3());
            Bounds::around(positions.iter().map(place))
        };

        Ok(match &self.scene.objects[object].body {
            // Particles from the lap before may outlive their emitter.
            Body::Emitter(emitter) => measure_particles(self.simulation(object, emitter, time))?,
            Body::Trail(_) | Body::Beam(_) => {
                let ribbon = self.ribbon(object, time);
                (Bounds::around(ribbon.iter().flat_map(Ribbon::outline)), 0)
            }
            _ if !reading.is_present => (Bounds::EMPTY, 0),
            Body::Group | Body::Use | Body::Camera | Body::Light(_) => (Bounds::EMPTY, 0),
            Body::Billboard(_) => (Bounds::around([transform.translation]), 0),
            Body::Points(points) => (around(points.origin, &points.cloud.positions), 0),
            Body::Mesh(body) if let Some(pose) = body.pose_at(reading.time) => {
                let positions = body.rigged_parts().flat_map(|part| pose.positions(part, 1));
                let in_world = positions.map(|at| transform.transform_point3(body.origin + at));
                (Bounds::around(in_world), 0)
            }
            Body::Mesh(body) => {
                let parts = body.parts.iter();
                let boxes = parts.map(|part| around(body.origin, &part.mesh.positions));
                (boxes.fold(Bounds::EMPTY, Bounds::union), 0)
            }
        })
    }
}

fn measure_particles(simulation: Simulation) -> Result<(Bounds, usize)> {
    let mut bounds = Bounds::EMPTY;
    let mut count = 0;
    simulation.run(
        &mut Memory::default(),
        |_, chunk, _| {
            (
                Bounds::around(chunk.iter().map(|it| it.position)),
                chunk.len(),
            )
        },
        |(chunk_bounds, chunk_count)| {
            bounds = bounds.union(chunk_bounds);
            count += chunk_count;
            Ok(())
        },
    )?;
    Ok((bounds, count))
}

/// Whether a keyed scale has reached zero, where nothing is drawn.
pub(super) fn is_flat(transform: &DAffine3) -> bool {
    let DAffine3 { matrix3, .. } = transform;
    // A tiny scale must not count, although its cube rounds to zero.
    let [x, y, z] = [matrix3.x_axis, matrix3.y_axis, matrix3.z_axis].map(DVec3::normalize_or_zero);
    x.cross(y).dot(z) == 0.0
}

/// One number for a scale that may be uneven.
pub(crate) fn mean_scale(transform: &DAffine3) -> f64 {
    transform.matrix3.determinant().abs().cbrt()
}
