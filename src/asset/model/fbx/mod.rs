//! FBX, binary and text. `ufbx` parses it, and its scene becomes a rig, in metres with +Y up.

mod animation;
mod container;
mod fixtures;
mod flaws;
mod geometry;
mod material;
mod morphs;
mod nodes;
mod parts;
mod skin;
mod textures;

use std::path::Path;

pub(crate) use container::is_fbx;
use flaws::Flaws;
use glam::{DAffine3, DVec3};
use material::Materials;
use morphs::Morphs;
use nodes::Tree;
use parts::PartReader;

use super::Model;
use super::rig::Rig;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::Files;

pub(super) fn parse(files: &Files, path: &Path, bytes: Vec<u8>) -> Result<Model> {
    let scene = container::load(path, bytes)?;
    let mut flaws = Flaws::of(&scene);

    let mut tree = Tree::of(&scene, &mut flaws)?;
    if tree.is_all_hidden {
        files.warn(Diagnostic::warning("every mesh is hidden, so all are shown").in_file(path));
    }

    let morphs = Morphs::of(&scene)?;
    let mut rig = Rig {
        clips: animation::read(&scene, &morphs, &mut flaws)?,
        weights: morphs.weights.clone(),
        ..Rig::default()
    };

    let mut materials = Materials::new(&scene, files, path);
    let mut reader = PartReader::new(&morphs, &mut materials, &mut flaws);
    for node in &tree.shown {
        reader.add(node, &mut rig)?;
    }

    rig.nodes = std::mem::take(&mut tree.nodes);
    for node in &tree.shown {
        fixtures::add(&scene, node, &mut rig, &mut flaws);
    }

    flaws.warn(files, path);
    Model::from_rig(rig, materials.list, files, path)
}

/// Blender gives several properties a meaning of its own.
fn is_from_blender(scene: &ufbx::Scene) -> bool {
    use ufbx::Exporter::{BlenderAscii, BlenderBinary};
    matches!(scene.metadata.exporter, BlenderAscii | BlenderBinary)
}

fn vector(stated: ufbx::Vec3) -> DVec3 {
    DVec3::new(stated.x, stated.y, stated.z)
}

fn affine(m: &ufbx::Matrix) -> DAffine3 {
    DAffine3::from_cols_array(&[
        m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23,
    ])
}

#[cfg(test)]
mod samples;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub(super) use samples::{binary_sample, text_sample};
