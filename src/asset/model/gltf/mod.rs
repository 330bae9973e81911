//! glTF 2.0 and GLB. The default scene becomes a rig.

mod accessor;
mod animation;
mod container;
mod draco;
mod extensions;
mod fixtures;
mod instances;
mod material;
mod meshopt;
mod nodes;
mod parts;
mod primitive;

use std::path::Path;
use std::sync::Arc;

use fixtures::Fixtures;
use glam::Vec4;
use nodes::Tree;
use parts::PartReader;

use super::Model;
use super::rig::Rig;
use crate::base::color;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::Files;

pub(super) fn parse(files: &Files, path: &Path, bytes: Vec<u8>) -> Result<Model> {
    let mut file = container::read(files, path, bytes)?;
    meshopt::decompress(&mut file)?;
    draco::decompress(&mut file)?;
    let materials = material::read_all(files, &file, path)?;
    let tree = Tree::of(&file)?;
    if let Some(message) = tree.warning.filter(|_| !tree.primitives.is_empty()) {
        files.warn(Diagnostic::warning(message).in_file(path));
    }

    let (clips, bad_channels) = animation::read(&file, &tree);
    let fixtures = Fixtures::of(&file, &tree);
    let mut reader = PartReader::new(&file, &tree, !clips.is_empty());
    let parts = tree.primitives.iter().map(|placed| reader.read(placed));
    let parts = parts.collect::<Result<_>>()?;

    let flaws = [
        (bad_channels, "animation channels"),
        (reader.bad_targets, "morph targets"),
        (fixtures.left_out, "cameras and lights"),
    ];
    if let Some(warning) = warning_for(&flaws) {
        files.warn(warning.in_file(path));
    }

    let rig = Rig {
        joints: reader.joints,
        nodes: tree.nodes,
        weights: tree.weights,
        parts,
        clips,
        cameras: fixtures.cameras,
        lights: fixtures.lights,
        ..Rig::default()
    };
    let mut model = Model::from_rig(rig, materials, files, path)?;
    if model.is_cloud() {
        move_color_to_vertices(&mut model);
    }
    Ok(model)
}

/// A cloud may be drawn as sprites, which have no material.
fn move_color_to_vertices(cloud: &mut Model) {
    let part = &mut cloud.parts[0];
    let tint = &mut cloud.materials[part.material].surface.color;
    if *tint != Vec4::ONE
        && let Some(mesh) = Arc::get_mut(&mut part.mesh)
    {
        mesh.colors.resize(mesh.positions.len(), color::WHITE16);
        for own in &mut mesh.colors {
            *own = color::pack(color::unpack(*own) * tint.with_w(1.0));
        }
        *tint = Vec4::ONE.with_w(tint.w);
    }
}

/// `flaws` holds how many of each kind of thing could not be read.
fn warning_for(flaws: &[(usize, &str)]) -> Option<Diagnostic> {
    let found = flaws.iter().filter(|(count, _)| *count > 0);
    let clauses = Vec::from_iter(found.map(|(count, kind)| format!("{count} of the {kind}")));
    let message = format!("left out {}", clauses.join(" and "));
    let hint = "a number is missing, out of order or not finite, or an index is out of range";
    (!clauses.is_empty()).then(|| Diagnostic::warning(message).hint(hint))
}

#[cfg(test)]
mod tests;
