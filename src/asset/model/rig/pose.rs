//! Where the nodes and the joints of a rig are, at rest or at a time of a clip.

use glam::DAffine3;

use super::{Clip, Rig, RigPart};
use crate::base::bounds::Bounds;

#[derive(Debug)]
pub(crate) struct Pose {
    /// For each of the rig's joints, from a mesh's space to that of the model's positions.
    pub joints: Vec<DAffine3>,
    pub weights: Vec<f32>,
}

/// A clip and a time in it, or None for the rest pose.
type Moment<'a> = Option<(&'a Clip, f64)>;

impl Rig {
    pub fn pose(&self, moment: Moment) -> Pose {
        let mut nodes: Vec<DAffine3> = Vec::with_capacity(self.nodes.len());
        for (number, node) in self.nodes.iter().enumerate() {
            let above = node.parent.map_or(self.root, |parent| nodes[parent]);
            nodes.push(above * self.local_transform(number, moment));
        }

        let joints = self.joints.iter().map(|joint| {
            let node = joint.node.map_or(self.root, |node| nodes[node]);
            node * joint.inverse_bind
        });
        let mut weights = self.weights.clone();
        if let Some((clip, time)) = moment {
            clip.set_weights(&mut weights, time);
        }

        Pose {
            joints: joints.collect(),
            weights,
        }
    }

    /// From a node's space to that of the model's positions. It costs only the node's depth.
    pub fn node_transform(&self, node: usize, moment: Moment) -> DAffine3 {
        let mut transform = DAffine3::IDENTITY;
        for link in self.lineage(node) {
            transform = self.local_transform(link, moment) * transform;
        }
        self.root * transform
    }

    fn local_transform(&self, number: usize, moment: Moment) -> DAffine3 {
        let node = &self.nodes[number];
        let moved = moment.and_then(|(clip, time)| clip.trs(number, node.trs, time));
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

    /// A box that holds the part, with some room to spare.
    pub fn bounds(&self, part: &RigPart) -> Bounds {
        let (joints, weights) = self.of(part);
        part.deformation.bounds(joints, weights)
    }
}
