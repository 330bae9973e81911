//! The meshes of an FBX scene as the parts of a rig, one for each material of each node.

use std::rc::Rc;
use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::FxHashMap;
use ufbx::SubdivisionDisplayMode::{HullAndSmooth, Smooth};

use super::affine;
use super::flaws::Flaws;
use super::geometry::Geometry;
use super::material::Materials;
use super::morphs::{self, Morphs};
use super::nodes::number_of;
use super::skin::Skin;
use crate::asset::mesh::{Mesh, Topology, check_memory};
use crate::asset::model::Part;
use crate::asset::model::rig::{Deformation, Joint, Rig, RigPart};
use crate::base::diagnostic::Result;
use crate::base::limits;

/// What the nodes that show one mesh have in common.
struct Shared {
    /// From the positions of the pieces to the mesh's space in the file.
    to_stated: DAffine3,
    /// Each with its slot among the materials of a node.
    pieces: Vec<(usize, Arc<Mesh>)>,
    bones: Vec<Joint>,
    deformation: Arc<Deformation>,
}

pub(super) struct PartReader<'a, 'scene> {
    morphs: &'a Morphs<'scene>,
    materials: &'a mut Materials<'scene>,
    flaws: &'a mut Flaws,
    /// By the id of a mesh.
    known: FxHashMap<u32, Rc<Shared>>,
    /// These count every instance, as each becomes a copy.
    vertices: f64,
    triangles: f64,
    /// Of skins and morph targets. Many meshes may share one.
    values_read: f64,
}

impl<'a, 'scene> PartReader<'a, 'scene> {
    pub fn new(
        morphs: &'a Morphs<'scene>,
        materials: &'a mut Materials<'scene>,
        flaws: &'a mut Flaws,
    ) -> Self {
        Self {
            morphs,
            materials,
            flaws,
            known: FxHashMap::default(),
            vertices: 0.0,
            triangles: 0.0,
            values_read: 0.0,
        }
    }

    /// Adds the parts and the joints of a node to a rig that has its clips and weights.
    pub fn add(&mut self, node: &ufbx::Node, rig: &mut Rig) -> Result<()> {
        for attribute in &node.all_attribs {
            if let Some(mesh) = ufbx::as_mesh(attribute) {
                self.add_mesh(node, mesh, rig)?;
            }
        }
        Ok(())
    }

    fn add_mesh(&mut self, node: &ufbx::Node, stated: &ufbx::Mesh, rig: &mut Rig) -> Result<()> {
        let id = stated.element.typed_id;
        let shared = match self.known.get(&id) {
            Some(known) => Rc::clone(known),
            None => Rc::new(self.read(stated, rig)?),
        };
        self.known.insert(id, Rc::clone(&shared));

        let mut own = Joint {
            node: number_of(node.element.typed_id),
            inverse_bind: affine(&node.geometry_to_node),
        };
        if !own.inverse_bind.is_finite() {
            self.flaws.add("reset", "bad transform");
            own.inverse_bind = DAffine3::IDENTITY;
        }
        let first_joint = rig.joints.len();
        for mut joint in std::iter::once(own).chain(shared.bones.iter().copied()) {
            joint.inverse_bind *= shared.to_stated;
            rig.joints.push(joint);
        }
        limits::JOINTS.check((rig.joints.len() + rig.parts.len()) as f64)?;

        for (slot, mesh) in &shared.pieces {
            self.vertices += mesh.positions.len() as f64;
            self.triangles += mesh.elements() as f64;
            let material = node.materials.get(*slot).map(|material| &**material);
            rig.parts.push(RigPart {
                part: Part {
                    mesh: Arc::clone(mesh),
                    material: self.materials.number(material, stated, self.flaws),
                },
                joints: first_joint..rig.joints.len(),
                weights: self.morphs.of_meshes[id as usize].clone(),
                deformation: Arc::clone(&shared.deformation),
                is_faceted: false,
            });
        }
        limits::TRIANGLES.check(self.triangles)?;
        check_memory(self.vertices, self.triangles)
    }

    fn read(&mut self, stated: &ufbx::Mesh, rig: &Rig) -> Result<Shared> {
        if !stated.cache_deformers.is_empty() {
            self.flaws.leave_out("vertex cache");
        }
        let is_shown_smooth = matches!(stated.subdivision_display_mode, HullAndSmooth | Smooth);
        if is_shown_smooth && stated.subdivision_preview_levels > 0 {
            self.flaws.leave_out("subdivision");
        }
        let mut geometry = Geometry::of(stated, self.flaws)?;

        // Without clips, a morph target of weight 0 never shows.
        let weights = &rig.weights[self.morphs.of_meshes[stated.element.typed_id as usize].clone()];
        let is_wanted = |target: usize| !rig.clips.is_empty() || weights[target] != 0.0;
        let targets = (0..weights.len()).filter(|target| is_wanted(*target));
        let vertices = geometry.points.len().max(stated.num_vertices);
        self.values_read += targets.count() as f64 * vertices as f64;
        limits::RIG_VALUES.check(self.values_read)?;

        let shifts = morphs::shifts(stated, &geometry, is_wanted, self.flaws)?;
        let skin = Skin::of(stated, &geometry, self.flaws)?;
        self.values_read += skin.influences.items.len() as f64;
        let deformation = Deformation::new(&mut geometry.mesh, skin.influences, shifts);

        let pieces = geometry.groups.into_iter().map(|group| {
            let mut piece = geometry.mesh.subset(group.indices.into_iter());
            piece.topology = group.topology;
            if group.topology != Topology::Triangles {
                piece.normals.clear();
            }
            (group.slot, Arc::new(piece))
        });
        Ok(Shared {
            to_stated: DAffine3::from_translation(geometry.origin),
            pieces: pieces.collect(),
            bones: skin.joints,
            deformation: Arc::new(deformation),
        })
    }
}
