//! Where the nodes and the joints of a rig are, at rest or at a time of a clip.

use glam::{DAffine3, DVec3};

use super::{Clip, Rig, RigPart};
use crate::asset::AssetId;
use crate::asset::mesh::Mesh;
use crate::asset::normals::{self, Smoothing};
use crate::base::bounds::Bounds;

#[derive(Debug)]
pub(crate) struct Pose {
    /// For each of the rig's joints, from a mesh's space to that of the model's positions.
    pub joints: Vec<DAffine3>,
    pub weights: Vec<f32>,
}

/// A clip and a time in it, or None for the rest pose.
pub(crate) type ClipTime<'a> = Option<(&'a Clip, f64)>;

impl Rig {
    pub fn pose(&self, at: ClipTime) -> Pose {
        let mut nodes: Vec<DAffine3> = Vec::with_capacity(self.nodes.len());
        for (number, node) in self.nodes.iter().enumerate() {
            let above = node.parent.map_or(self.root, |parent| nodes[parent]);
            nodes.push(above * self.local_transform(number, at));
        }

        let joints = self.joints.iter().map(|joint| {
            let node = joint.node.map_or(self.root, |node| nodes[node]);
            node * joint.inverse_bind
        });
        let mut weights = self.weights.clone();
        if let Some((clip, time)) = at {
            clip.set_weights(&mut weights, time);
        }

        Pose {
            joints: joints.collect(),
            weights,
        }
    }

    /// From a node's space to that of the model's positions. It costs only the node's depth.
    pub fn node_transform(&self, node: usize, at: ClipTime) -> DAffine3 {
        let mut transform = DAffine3::IDENTITY;
        for link in self.lineage(node) {
            transform = self.local_transform(link, at) * transform;
        }
        self.root * transform
    }

    fn local_transform(&self, number: usize, at: ClipTime) -> DAffine3 {
        let node = &self.nodes[number];
        let moved = at.and_then(|(clip, time)| clip.trs(number, node.trs, time));
        moved.map_or(node.transform, |trs| trs.matrix())
    }
}

impl Pose {
    /// The joints and the weights that move one part.
    pub fn of(&self, part: &RigPart) -> (&[DAffine3], &[f32]) {
        (
            &self.joints[part.joints.clone()],
            &self.weights[part.weights.clone()],
        )
    }

    /// `mesh` is that of `part`, or is made of its vertices. The triangles keep their numbers and
    /// the order of their corners.
    pub fn shape(&self, part: &RigPart, mut mesh: Mesh) -> Mesh {
        let (joints, weights) = self.of(part);
        mesh.id = AssetId::default();
        part.deformation.apply(&mut mesh, joints, weights);
        mesh
    }

    /// One triangle of such a mesh, with the normals that it is drawn with.
    pub fn triangle(&self, part: &RigPart, mesh: &Mesh, corners: [u32; 3]) -> Mesh {
        let mut triangle = self.shape(part, mesh.subset(corners.into_iter()));
        if part.is_faceted {
            triangle.normals.clear();
            normals::complete(&mut triangle, Smoothing::Flat);
        }
        triangle
    }

    /// Where every `stride`-th vertex of the part is.
    pub fn positions(&self, part: &RigPart, stride: usize) -> impl Iterator<Item = DVec3> {
        let (joints, weights) = self.of(part);
        let mesh = &part.part.mesh;
        let vertices = (0..mesh.positions.len()).step_by(stride);
        vertices.map(move |vertex| part.deformation.position(mesh, vertex, joints, weights))
    }

    pub fn is_mirrored(&self, part: &RigPart) -> bool {
        part.deformation.is_mirrored(self.of(part).0)
    }

    /// A box that holds the part, with some room to spare.
    pub fn bounds(&self, part: &RigPart) -> Bounds {
        let (joints, weights) = self.of(part);
        part.deformation.bounds(joints, weights)
    }
}
