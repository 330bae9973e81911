//! What moves in a model: its tree of nodes, the meshes that hang on them, and its clips.
//!
//! A reader fills a `Rig`, and `Model::from_rig` makes the parts at rest of it. Every mesh hangs
//! on joints: one without a skin has a single joint, which is its node.

mod clip;
mod deformation;
mod fixtures;
mod pose;
mod rest;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub(crate) use clip::{Channel, Clip, Interpolation, Property, unit_quaternion};
pub(crate) use deformation::{Deformation, Influence, PerVertex, Shift};
pub(crate) use fixtures::{Lens, NodeCamera, NodeLight, NodeLightKind};
use glam::{DAffine3, DQuat, DVec3};
pub(crate) use pose::{ClipTime, Pose};
pub(super) use rest::place;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;
use crate::asset::AssetId;

#[derive(Debug, Default)]
pub(crate) struct Rig {
    pub id: AssetId,
    /// From the file's space to that of the model's positions.
    pub root: DAffine3,
    /// A parent comes before its children.
    pub nodes: Vec<Node>,
    /// Of all parts. Parts with one skin share a stretch of it.
    pub joints: Vec<Joint>,
    /// Of all morph targets, at rest.
    pub weights: Vec<f32>,
    /// Empty in a loaded model without clips, which needs only its parts at rest.
    pub parts: Vec<RigPart>,
    pub clips: Vec<Clip>,
    pub cameras: Vec<NodeCamera>,
    pub lights: Vec<NodeLight>,
    pub(super) nodes_by_name: OnceLock<FxHashMap<String, usize>>,
}

#[derive(Debug)]
pub(crate) struct Node {
    /// Unique and not empty, in a loaded model.
    pub name: String,
    pub parent: Option<usize>,
    /// From its space to its parent's, at rest.
    pub transform: DAffine3,
    /// The same in its three parts, of which a clip may replace any.
    pub trs: Trs,
}

/// Scales, then rotates, then translates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trs {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
}

impl Trs {
    pub fn matrix(self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Joint {
    /// None stays in the file's space.
    pub node: Option<usize>,
    /// From a mesh's space to the node's.
    pub inverse_bind: DAffine3,
}

impl Joint {
    /// For a mesh that lies in the node's own space.
    pub fn rigid(node: Option<usize>) -> Self {
        Self {
            node,
            inverse_bind: DAffine3::IDENTITY,
        }
    }
}

/// A mesh in its own space, and what moves it.
#[derive(Clone, Debug)]
pub(crate) struct RigPart {
    pub part: Part,
    /// In `Rig::joints`, and not empty. A vertex without influences follows the first.
    pub joints: Range<usize>,
    /// In `Rig::weights`, with one for each of its morph targets.
    pub weights: Range<usize>,
    pub deformation: Arc<Deformation>,
    /// Whether its file gives no normals, so that each triangle is flat in any pose.
    pub is_faceted: bool,
}

impl Rig {
    /// What working out a pose takes, for the limit on that.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.joints.len() + self.weights.len()
    }

    pub fn find_node(&self, name: &str) -> Option<usize> {
        let by_name = self.nodes_by_name.get_or_init(|| {
            let names = self.nodes.iter().map(|node| node.name.clone());
            names.zip(0..).collect()
        });
        by_name.get(name).copied()
    }

    /// The node, then its parent, and so on up.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |node| self.nodes[*node].parent)
    }

    /// A file may leave names out or repeat them, and a scene must be able to name each thing.
    fn make_names_unique(&mut self) {
        for camera in self.cameras.iter_mut().filter(|one| one.name.is_empty()) {
            camera.name.clone_from(&self.nodes[camera.node].name);
        }
        make_unique(self.cameras.iter_mut().map(|one| &mut one.name), "camera");
        make_unique(self.nodes.iter_mut().map(|one| &mut one.name), "node");
        make_unique(self.clips.iter_mut().map(|one| &mut one.name), "clip");
    }
}

/// Adds `#` and its number from 0 to a name that is taken. An empty one becomes `kind` with that.
fn make_unique<'a>(names: impl Iterator<Item = &'a mut String>, kind: &str) {
    let mut taken = FxHashSet::default();
    for (number, name) in names.enumerate() {
        if name.is_empty() {
            *name = format!("{kind}#{number}");
        }
        while !taken.insert(name.clone()) {
            *name += &format!("#{number}");
        }
    }
}

#[cfg(test)]
mod tests;
