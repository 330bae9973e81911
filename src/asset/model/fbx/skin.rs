//! The skin of an FBX mesh: a cluster of weights for each bone.

use ufbx::SkinningMethod;

use super::affine;
use super::flaws::Flaws;
use super::geometry::Geometry;
use super::nodes::number_of;
use crate::asset::model::rig::{Influence, Joint, PerVertex};
use crate::base::diagnostic::Result;
use crate::base::{limits, memory};

#[derive(Default)]
pub(super) struct Skin {
    /// The influences count these from 1. Joint 0 is the mesh's node, for a vertex without weights.
    pub joints: Vec<Joint>,
    pub influences: PerVertex<Influence>,
}

impl Skin {
    pub fn of(stated: &ufbx::Mesh, geometry: &Geometry, flaws: &mut Flaws) -> Result<Self> {
        let [skin, further @ ..] = &*stated.skin_deformers else {
            return Ok(Self::default());
        };
        if !further.is_empty() {
            flaws.leave_out("second skin");
        }
        let has_dual_quaternions = match skin.skinning_method {
            SkinningMethod::DualQuaternion => true,
            SkinningMethod::BlendedDqLinear => skin.dq_weights.iter().any(|share| *share > 0.0),
            SkinningMethod::Linear | SkinningMethod::Rigid => false,
        };
        if has_dual_quaternions {
            flaws.add("used linear blending for", "dual-quaternion skin");
        }

        let mut joints = Vec::new();
        let mut of_points = Vec::new();
        for cluster in &skin.clusters {
            let inverse_bind = affine(&cluster.geometry_to_bone);
            let Some(bone) = cluster
                .bone_node
                .as_ref()
                .filter(|_| inverse_bind.is_finite())
            else {
                flaws.leave_out("bad joint");
                continue;
            };
            joints.push(Joint {
                node: number_of(bone.element.typed_id),
                inverse_bind,
            });

            let joint = joints.len() as u32;
            for (&point, &weight) in cluster.vertices.iter().zip(&cluster.weights) {
                let weight = weight as f32;
                if point as usize >= stated.num_vertices || !weight.is_finite() {
                    flaws.leave_out("bad joint weight");
                } else if weight > 0.0 {
                    of_points.push((point, Influence { joint, weight }));
                }
            }
        }

        let of_points = PerVertex::new(stated.num_vertices, of_points);
        Ok(Self {
            joints,
            influences: for_vertices(&of_points, &geometry.points)?,
        })
    }
}

/// Gives each vertex the influences of its control point.
fn for_vertices(of_points: &PerVertex<Influence>, points: &[u32]) -> Result<PerVertex<Influence>> {
    let lists = || points.iter().map(|point| of_points.of(*point as usize));
    let count: usize = lists().map(<[_]>::len).sum();
    limits::DEFORMATION.check(count as f64)?;
    memory::check(2 * count * size_of::<(u32, Influence)>(), "a skin")?;

    let mut all = Vec::with_capacity(count);
    for (vertex, list) in (0..).zip(lists()) {
        all.extend(list.iter().map(|influence| (vertex, *influence)));
    }
    Ok(PerVertex::new(points.len(), all))
}
