//! `EXT_mesh_gpu_instancing`. A primitive's copies become one mesh.

use glam::{DAffine3, DQuat, DVec3};
use gltf::json::{Accessor, Index, Node};
use serde::Deserialize;

use super::accessor::GltfFile;
use super::extensions::extension;
use crate::asset::mesh::Mesh;
use crate::asset::model::rig::{place, unit_quaternion};
use crate::base::diagnostic::{Diagnostic, Result};

#[derive(Deserialize)]
struct Instancing {
    attributes: Instances,
}

/// The accessors that place the copies in their node's space.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) struct Instances {
    translation: Option<Index<Accessor>>,
    rotation: Option<Index<Accessor>>,
    scale: Option<Index<Accessor>>,
}

impl Instances {
    pub fn of(node: &Node) -> Result<Option<Self>> {
        let extensions = node.extensions.as_ref().map(|all| &all.others);
        let stated: Option<Instancing> = extension(extensions, "EXT_mesh_gpu_instancing")?;
        Ok(stated.map(|instancing| instancing.attributes))
    }

    pub fn count(self, file: &GltfFile) -> Result<usize> {
        let accessors = [self.translation, self.rotation, self.scale];
        let counts: Vec<usize> = accessors
            .into_iter()
            .flatten()
            .map(|accessor| file.count(accessor))
            .collect::<Result<_>>()?;
        if counts.windows(2).any(|pair| pair[0] != pair[1]) {
            return Err(Diagnostic::error(
                "the lists that place a node's instances differ in length",
            ));
        }
        Ok(counts.first().copied().unwrap_or(1))
    }

    /// The copies, and the place in the node's space that they are measured from. That keeps
    /// those that lie far from zero exact.
    pub fn copies(self, file: &GltfFile, mesh: &Mesh) -> Result<(Mesh, DVec3)> {
        let count = self.count(file)?;
        let vectors = |accessor: Option<_>, default| match accessor {
            Some(accessor) => file.read(accessor, DVec3::from),
            None => Ok(vec![default; count]),
        };
        let translations = vectors(self.translation, DVec3::ZERO)?;
        let scales = vectors(self.scale, DVec3::ONE)?;
        let rotations = match self.rotation {
            Some(accessor) => file.read(accessor, unit_quaternion)?,
            None => vec![DQuat::IDENTITY; count],
        };

        let origin = translations.first().copied().unwrap_or_default();
        let mut all = Mesh {
            topology: mesh.topology,
            ..Mesh::default()
        };
        for ((translation, rotation), scale) in translations.into_iter().zip(rotations).zip(scales)
        {
            let transform =
                DAffine3::from_scale_rotation_translation(scale, rotation, translation - origin);
            let mut copy = mesh.clone();
            place(&mut copy, transform);
            append(&mut all, &copy);
        }
        Ok((all, origin))
    }
}

fn append(all: &mut Mesh, more: &Mesh) {
    let first = all.positions.len() as u32;
    all.indices
        .extend(more.indices.iter().map(|index| first + index));
    all.positions.extend(&more.positions);
    all.normals.extend(&more.normals);
    all.tangents.extend(&more.tangents);
    all.colors.extend(&more.colors);
    for (uvs, more) in all.uvs.iter_mut().zip(&more.uvs) {
        uvs.extend(more);
    }
}
