//! The primitives of a glTF scene as the parts of a rig, with their skins and morph targets.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3, Vec3};
use gltf::json::mesh::{MorphTarget, Primitive, Semantic};
use gltf::json::{Accessor, Index, Root, Skin};
use rustc_hash::FxHashMap;

use super::accessor::{GltfFile, attribute, item};
use super::nodes::{PlacedPrimitive, Tree};
use super::primitive;
use crate::asset::model::Part;
use crate::asset::model::rig::{Deformation, Influence, Joint, PerVertex, RigPart, Shift};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::{limits, memory};

pub(super) struct PartReader<'a> {
    file: &'a GltfFile,
    tree: &'a Tree<'a>,
    /// Without clips, a morph target of weight 0 never shows, and is not read.
    has_clips: bool,
    /// Those of the parts so far.
    pub joints: Vec<Joint>,
    /// Morph targets of weight 0 that could not be read.
    pub bad_targets: usize,
    skins: FxHashMap<Index<Skin>, Range<usize>>,
    /// Of morph targets and joint weights. Many may share an accessor, or have none.
    values_read: f64,
}

impl<'a> PartReader<'a> {
    pub fn new(file: &'a GltfFile, tree: &'a Tree<'a>, has_clips: bool) -> Self {
        Self {
            file,
            tree,
            has_clips,
            joints: Vec::new(),
            bad_targets: 0,
            skins: FxHashMap::default(),
            values_read: 0.0,
        }
    }

    pub fn read(&mut self, placed: &PlacedPrimitive) -> Result<RigPart> {
        let mut mesh = primitive::read(self.file, placed.primitive)?;
        let vertices = mesh.positions.len();
        let weights = &self.tree.weights[placed.weights.clone()];
        let shifts = self.shifts(placed.primitive, weights, vertices)?;

        let joints;
        let mut deformation;
        // A skinned mesh follows its joints alone, and its own node counts for nothing.
        if let Some(skin) = placed.skin
            && influence_set(placed.primitive, 0).is_some()
        {
            joints = self.skin(skin)?;
            let influences = self.influences(placed.primitive, joints.len() - 1, vertices)?;
            deformation = Deformation::new(&mut mesh, influences, shifts);
        } else {
            let mut joint = Joint::rigid(placed.node);
            deformation = Deformation::new(&mut mesh, PerVertex::default(), shifts);

            if let Some(instances) = placed.instances {
                deformation.apply(&mut mesh, &[DAffine3::IDENTITY], weights);
                let origin;
                (mesh, origin) = instances.copies(self.file, &mesh)?;
                joint.inverse_bind = DAffine3::from_translation(origin);
                deformation = Deformation::rigid(&mut mesh);
            }
            joints = self.joints.len()..self.joints.len() + 1;
            self.joints.push(joint);
        }

        Ok(RigPart {
            is_faceted: mesh.normals.is_empty(),
            part: Part {
                mesh: Arc::new(mesh),
                material: material_number(&self.file.root, placed.primitive)?,
            },
            joints,
            weights: placed.weights.clone(),
            deformation: Arc::new(deformation),
        })
    }

    /// The first of its joints stays still, for a vertex that has no weights.
    fn skin(&mut self, index: Index<Skin>) -> Result<Range<usize>> {
        if let Some(known) = self.skins.get(&index) {
            return Ok(known.clone());
        }
        let root = &self.file.root;
        let skin = item(&root.skins, index, "skin")?;
        let to_affine = |cells| DAffine3::from_mat4(DMat4::from_cols_array(&cells));
        let inverse_binds = match skin.inverse_bind_matrices {
            Some(accessor) => {
                self.count_values(self.file.count(accessor)?)?;
                self.file.read(accessor, to_affine)?
            }
            None => Vec::new(),
        };

        let first = self.joints.len();
        self.joints.push(Joint::rigid(None));
        for (joint, &node) in skin.joints.iter().enumerate() {
            item(&root.nodes, node, "node")?;
            self.joints.push(Joint {
                node: self.tree.place(node.value()).map(|place| place.position),
                inverse_bind: inverse_binds.get(joint).copied().unwrap_or_default(),
            });
        }

        self.skins.insert(index, first..self.joints.len());
        Ok(first..self.joints.len())
    }

    /// Of every set of four. `joint_count` is that of the file's skin.
    fn influences(
        &mut self,
        primitive: &Primitive,
        joint_count: usize,
        vertices: usize,
    ) -> Result<PerVertex<Influence>> {
        let mut all = Vec::new();
        for (joints, weights) in (0..).map_while(|set| influence_set(primitive, set)) {
            self.count_values(self.file.count(joints)?.max(self.file.count(weights)?))?;
            let joints = self.file.read(joints, |four: [f64; 4]| four)?;
            let weights = self.file.read(weights, |four: [f64; 4]| four)?;
            memory::check(4 * (all.len() + vertices) * size_of::<Shift>(), "a skin")?;

            let fours = joints.into_iter().zip(weights).take(vertices);
            for (vertex, (joints, weights)) in (0..).zip(fours) {
                for (joint, weight) in joints.into_iter().zip(weights.map(|one| one as f32)) {
                    if !(weight > 0.0 && weight.is_finite()) {
                        continue;
                    }
                    if joint as usize >= joint_count {
                        return Err(Diagnostic::error(format!(
                            "joint {joint} is out of range: the skin has {joint_count}"
                        )));
                    }
                    let joint = joint as u32 + 1;
                    all.push((vertex, Influence { joint, weight }));
                }
            }
        }
        Ok(PerVertex::new(vertices, all))
    }

    fn shifts(
        &mut self,
        primitive: &Primitive,
        weights: &[f32],
        vertices: usize,
    ) -> Result<PerVertex<Shift>> {
        let targets = primitive.targets.as_deref().unwrap_or_default();
        let mut all = Vec::new();
        for (number, (target, &weight)) in (0..).zip(targets.iter().zip(weights)) {
            if weight == 0.0 && !self.has_clips {
                continue;
            }
            self.count_values(vertices)?;
            memory::check(2 * (all.len() + vertices) * size_of::<Shift>(), "morphs")?;

            match self.target(target, number, vertices) {
                Ok(shifts) => all.extend(shifts),
                Err(_) if weight == 0.0 => self.bad_targets += 1,
                Err(error) => return Err(error),
            }
        }
        Ok(PerVertex::new(vertices, all))
    }

    /// Its shifts that are not zero, each with its vertex.
    fn target(
        &self,
        target: &MorphTarget,
        number: u32,
        vertices: usize,
    ) -> Result<Vec<(u32, Shift)>> {
        let read = |accessor: Option<Index<Accessor>>| {
            let Some(accessor) = accessor else {
                return Ok(Vec::new());
            };
            let shifts = self
                .file
                .read_at_most(accessor, vertices, |shift| DVec3::from(shift).as_vec3())?;
            if !shifts.iter().all(|shift| shift.is_finite()) {
                return Err(Diagnostic::error("a morph target is not finite"));
            }
            Ok(shifts)
        };
        let positions = read(target.positions)?;
        let normals = read(target.normals)?;

        let shift_of = |vertex: usize| Shift {
            target: number,
            position: positions.get(vertex).copied().unwrap_or_default(),
            normal: normals.get(vertex).copied().unwrap_or_default(),
        };
        let all = (0..vertices).map(|vertex| (vertex as u32, shift_of(vertex)));
        Ok(all
            .filter(|(_, shift)| shift.position != Vec3::ZERO || shift.normal != Vec3::ZERO)
            .collect())
    }

    fn count_values(&mut self, more: usize) -> Result<()> {
        self.values_read += more as f64;
        limits::RIG_VALUES.check(self.values_read)
    }
}

/// The accessors of four joints and of their weights.
fn influence_set(primitive: &Primitive, set: u32) -> Option<(Index<Accessor>, Index<Accessor>)> {
    attribute(primitive, Semantic::Joints(set)).zip(attribute(primitive, Semantic::Weights(set)))
}

/// The default material follows the file's own.
fn material_number(root: &Root, primitive: &Primitive) -> Result<usize> {
    let Some(index) = primitive.material else {
        return Ok(root.materials.len());
    };
    item(&root.materials, index, "material")?;
    Ok(index.value())
}
