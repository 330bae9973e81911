//! A mesh that plays a clip, at one time.
//!
//! The GPU moves its vertices. They are worked out here only for what asks, such as the sorting
//! of a blended part.

use std::sync::OnceLock;

use glam::DVec3;

use super::World;
use crate::asset::mesh::Mesh;
use crate::asset::model::rig::Pose;
use crate::base::bounds::Bounds;
use crate::scene::object::{MeshBody, MeshPart};

pub(super) struct Posed {
    pose: Pose,
    /// In object space.
    bounds: Bounds,
    /// One for each part.
    shapes: Vec<OnceLock<Mesh>>,
}

impl Posed {
    /// None if the body is at rest.
    pub fn new(body: &MeshBody, own_time: f64) -> Option<Self> {
        let pose = body.pose_at(own_time)?;
        let boxes = body.rigged_parts().map(|part| pose.bounds(part));
        let Bounds { min, max } = boxes.fold(Bounds::EMPTY, Bounds::union);

        Some(Self {
            pose,
            bounds: Bounds {
                min: min + body.origin,
                max: max + body.origin,
            },
            shapes: body.parts.iter().map(|_| OnceLock::new()).collect(),
        })
    }
}

/// In these, `body` is that of `object`, and `part` is one of its parts.
impl World<'_> {
    /// None for an object that plays no clip.
    pub fn pose(&self, object: usize) -> Option<&Pose> {
        self.poses.get(&object).map(|posed| &posed.pose)
    }

    /// A box that holds the mesh now, in object space.
    pub fn mesh_bounds(&self, object: usize, body: &MeshBody) -> Bounds {
        let posed = self.poses.get(&object);
        posed.map_or(body.extent.bounds, |posed| posed.bounds)
    }

    /// Where a part sorts, among the body's positions.
    pub fn part_center(&self, object: usize, part: &MeshPart) -> DVec3 {
        match self.pose(object).zip(part.rigged.as_ref()) {
            Some((pose, rigged)) => pose.bounds(&rigged.moved).center(),
            None => part.center,
        }
    }

    /// Whether its pose has turned a part inside out.
    pub fn is_part_mirrored(&self, object: usize, part: &MeshPart) -> bool {
        let posed = self.pose(object).zip(part.rigged.as_ref());
        posed.is_some_and(|(pose, rigged)| pose.is_mirrored(&rigged.moved))
    }

    /// A part's mesh, with its vertices where they are now among the body's positions.
    pub fn part_shape<'p>(
        &'p self,
        object: usize,
        body: &MeshBody,
        part: &'p MeshPart,
    ) -> &'p Mesh {
        let Some((posed, rigged)) = self.poses.get(&object).zip(part.rigged.as_ref()) else {
            return &part.mesh;
        };

        // No part of a model is empty, so its first element tells it from the others.
        let position = body
            .parts
            .partition_point(|other| other.first_element < part.first_element);
        posed.shapes[position]
            .get_or_init(|| posed.pose.shape(&rigged.moved, Mesh::clone(&part.mesh)))
    }
}
