//! glTF 2.0 and GLB. The default scene's nodes are flattened into parts in the model's space.

mod accessor;
mod container;
mod draco;
mod extensions;
mod instances;
mod material;
mod nodes;
mod pose;
mod primitive;

use std::path::Path;
use std::sync::Arc;

use accessor::{GltfFile, item};
use glam::{DAffine3, Vec4};
use gltf::json::Root;
use gltf::json::mesh::Primitive;
use nodes::{FlatScene, PlacedPrimitive};

use super::{Model, Part, origin_for};
use crate::asset::mesh::Mesh;
use crate::asset::normals::{self, Smoothing};
use crate::base::bounds::Bounds;
use crate::base::color;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::Files;

pub(super) fn parse(files: &Files, path: &Path, bytes: Vec<u8>) -> Result<Model> {
    let mut file = container::read(files, path, bytes)?;
    draco::decompress(&mut file)?;
    let materials = material::read_all(files, &file, path)?;
    let scene = FlatScene::of(&file)?;
    if let Some(message) = scene.warning.filter(|_| !scene.primitives.is_empty()) {
        files.warn(Diagnostic::warning(message).in_file(path));
    }

    let mut meshes = Vec::new();
    let mut bounds = Bounds::EMPTY;
    for placed in &scene.primitives {
        let (mesh, transform) = rest_pose(&file, &scene, placed)?;
        bounds = bounds.union(Bounds::of(&mesh.positions).transformed(&transform));
        meshes.push((mesh, transform));
    }

    // The origin must be known before positions are rounded to single precision.
    let origin = origin_for(bounds);
    let mut parts = Vec::new();
    for ((mut mesh, transform), placed) in meshes.into_iter().zip(&scene.primitives) {
        pose::place(&mut mesh, DAffine3::from_translation(-origin) * transform);
        normals::complete(&mut mesh, Smoothing::Flat);
        parts.push(Part {
            mesh: Arc::new(mesh),
            material: material_number(&file.root, placed.primitive)?,
        });
    }

    let mut model = Model {
        origin,
        parts,
        materials,
        libraries: Vec::new(),
    };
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

/// A primitive's mesh after morphing and skinning, and the transform that it still needs.
fn rest_pose(
    file: &GltfFile,
    scene: &FlatScene,
    placed: &PlacedPrimitive,
) -> Result<(Mesh, DAffine3)> {
    let mut mesh = primitive::read(file, placed.primitive)?;
    pose::morph(file, placed.primitive, placed.morph_weights, &mut mesh)?;

    // A skinned mesh follows its joints alone, and its own node counts for nothing.
    if let Some(skin) = placed.skin
        && let Some(influences) = pose::Influences::of(placed.primitive)
    {
        let joints = pose::joint_matrices(file, skin, &scene.node_transforms)?;
        pose::skin(file, influences, &joints, &mut mesh)?;
        return Ok((mesh, DAffine3::IDENTITY));
    }

    if let Some(instances) = placed.instances {
        let (copies, origin) = instances.copies(file, &mesh)?;
        return Ok((
            copies,
            placed.transform * DAffine3::from_translation(origin),
        ));
    }
    Ok((mesh, placed.transform))
}

/// The default material follows the file's own.
fn material_number(root: &Root, primitive: &Primitive) -> Result<usize> {
    let Some(index) = primitive.material else {
        return Ok(root.materials.len());
    };
    item(&root.materials, index, "material")?;
    Ok(index.value())
}

#[cfg(test)]
mod tests;
