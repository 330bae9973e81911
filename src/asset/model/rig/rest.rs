//! A model's parts at rest, with each vertex where it is drawn.

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DMat3};

use super::{Deformation, Pose, Rig, RigPart};
use crate::asset::AssetId;
use crate::asset::mesh::{Mesh, Topology};
use crate::asset::model::{FileMaterial, Model, Part, origin_for};
use crate::asset::normals::{self, Smoothing};
use crate::base::bounds::Bounds;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;
use crate::io::files::Files;

impl Model {
    /// The meshes of `rig` may lack normals. `path` is for warnings.
    pub(in crate::asset::model) fn from_rig(
        mut rig: Rig,
        materials: Vec<FileMaterial>,
        files: &Files,
        path: &Path,
    ) -> Result<Self> {
        rig.make_names_unique();
        rig.parts.retain(|one| !one.part.mesh.indices.is_empty());

        // A scale of zero is the usual way to hide a thing until a clip needs it.
        let pose = rig.pose(None);
        let mut is_shown = Vec::from_iter(rig.parts.iter().map(|one| !is_collapsed(one, &pose)));
        if !is_shown.is_empty() && !is_shown.contains(&true) {
            let warning = Diagnostic::warning("every mesh is hidden by a scale of 0");
            files.warn(warning.in_file(path));
            is_shown.fill(true);
        }

        // The origin must be known before positions are rounded to single precision.
        let shown = rig.parts.iter().zip(&is_shown).filter(|(_, shows)| **shows);
        let boxes = shown.map(|(part, _)| pose.bounds(part));
        let origin = origin_for(boxes.fold(Bounds::EMPTY, Bounds::union));
        rig.root = DAffine3::from_translation(-origin) * rig.root;
        let pose = rig.pose(None);

        let mut parts = Vec::new();
        for (mut own, shows) in std::mem::take(&mut rig.parts).into_iter().zip(is_shown) {
            let mesh = Arc::unwrap_or_clone(std::mem::take(&mut own.part.mesh));
            let kept = (!rig.clips.is_empty()).then(|| for_playing(&mesh));
            if shows {
                parts.push(Part {
                    mesh: Arc::new(at_rest(mesh, &own, &pose)),
                    material: own.part.material,
                });
            }
            if let Some(kept) = kept {
                limits::DEFORMATION.check(own.deformation.size() as f64)?;
                own.part.mesh = Arc::new(kept);
                rig.parts.push(own);
            }
        }

        Ok(Self {
            origin,
            parts,
            materials,
            rig: Some(Arc::new(rig)),
            libraries: Vec::new(),
        })
    }
}

fn is_collapsed(part: &RigPart, pose: &Pose) -> bool {
    !part.deformation.is_skinned() && pose.of(part).0[0].matrix3 == DMat3::ZERO
}

fn for_playing(mesh: &Mesh) -> Mesh {
    let mut copy = Mesh {
        id: AssetId::default(),
        ..mesh.clone()
    };
    normals::complete(&mut copy, Smoothing::Flat);
    copy
}

fn at_rest(mut mesh: Mesh, part: &RigPart, pose: &Pose) -> Mesh {
    let (joints, weights) = pose.of(part);
    pose_mesh(&mut mesh, &part.deformation, joints, weights);
    normals::complete(&mut mesh, Smoothing::Flat);
    mesh
}

/// Moves a whole mesh.
pub(in crate::asset::model) fn place(mesh: &mut Mesh, transform: DAffine3) {
    pose_mesh(mesh, &Deformation::default(), &[transform], &[]);
}

fn pose_mesh(mesh: &mut Mesh, deformation: &Deformation, joints: &[DAffine3], weights: &[f32]) {
    deformation.apply(mesh, joints, weights);

    // A mirror would turn the front of each triangle into its back.
    if deformation.is_mirrored(joints) && mesh.topology == Topology::Triangles {
        for triangle in mesh.indices.chunks_exact_mut(3) {
            triangle.swap(1, 2);
        }
    }
}
