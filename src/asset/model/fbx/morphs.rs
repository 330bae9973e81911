//! FBX blend shapes as morph targets. A channel is one slider, which passes through one shape or
//! several, and each of those is a target.

use std::ops::Range;

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::flaws::Flaws;
use super::geometry::Geometry;
use super::vector;
use crate::asset::model::rig::{PerVertex, Shift};
use crate::base::diagnostic::Result;
use crate::base::{limits, memory};

/// The morph weights of a scene.
#[derive(Default)]
pub(super) struct Morphs<'a> {
    /// At rest.
    pub weights: Vec<f32>,
    /// The weights of each mesh of the scene.
    pub of_meshes: Vec<Range<usize>>,
    /// By element id. A channel has weights in each mesh that it deforms.
    pub of_channels: FxHashMap<u32, Vec<(&'a ufbx::BlendChannel, Range<usize>)>>,
}

impl<'a> Morphs<'a> {
    pub fn of(scene: &'a ufbx::Scene) -> Result<Self> {
        let mut morphs = Self::default();
        for mesh in &scene.meshes {
            let first_of_mesh = morphs.weights.len();
            for channel in channels(mesh) {
                let first = morphs.weights.len();
                morphs
                    .weights
                    .extend(shape_weights(channel, channel.weight));
                limits::JOINTS.check(morphs.weights.len() as f64)?;

                let uses = morphs.of_channels.entry(channel.element.element_id);
                uses.or_default()
                    .push((channel, first..morphs.weights.len()));
            }
            morphs.of_meshes.push(first_of_mesh..morphs.weights.len());
        }
        Ok(morphs)
    }
}

fn channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    let all = mesh.blend_deformers.iter().flat_map(|it| &it.channels);
    all.filter(|channel| !channel.keyframes.is_empty())
}

/// The weight of each shape of a channel whose slider is at `value`. The two shapes about it share
/// it, the plain mesh counting as one at zero. Past either end, the last stretch goes on.
pub(super) fn shape_weights(channel: &ufbx::BlendChannel, value: f64) -> Vec<f32> {
    let shapes = channel.keyframes.iter().enumerate();
    let mut stops = Vec::from_iter(shapes.map(|(at, key)| (key.target_weight, Some(at))));
    stops.push((0.0, None));
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));

    let next = stops.partition_point(|(stop, _)| *stop <= value);
    let next = next.clamp(1, stops.len() - 1);
    let [(from, before), (to, after)] = [stops[next - 1], stops[next]];
    let share = ((value - from) / (to - from)) as f32;

    let mut weights = vec![0.0; channel.keyframes.len()];
    for (shape, weight) in [(before, 1.0 - share), (after, share)] {
        if let Some(shape) = shape.filter(|_| weight.is_finite()) {
            weights[shape] = weight;
        }
    }
    weights
}

/// The shifts of those targets of a mesh that `is_wanted` names by their number.
pub(super) fn shifts(
    stated: &ufbx::Mesh,
    geometry: &Geometry,
    is_wanted: impl Fn(usize) -> bool,
    flaws: &mut Flaws,
) -> Result<PerVertex<Shift>> {
    let shapes = channels(stated).flat_map(|channel| &channel.keyframes);
    let wanted = Vec::from_iter(shapes.enumerate().filter(|(at, _)| is_wanted(*at)));
    if wanted.is_empty() {
        return Ok(PerVertex::default());
    }

    let Geometry { mesh, points, .. } = geometry;
    let smoother = Smoother::of(geometry);
    let at_rest = smoother.normals(&mesh.positions);

    let mut all = Vec::new();
    for (target, key) in wanted {
        memory::check(
            2 * (all.len() + points.len()) * size_of::<Shift>(),
            "morphs",
        )?;
        let offsets = offsets(&key.shape, stated.num_vertices, flaws);
        let offset = |vertex: usize| offsets[points[vertex] as usize];
        let moved = (0..points.len()).map(|vertex| mesh.positions[vertex] + offset(vertex));
        let turned = smoother.normals(&Vec::from_iter(moved));

        for (vertex, &fan) in smoother.fans.iter().enumerate() {
            let shift = Shift {
                target: target as u32,
                position: offset(vertex),
                normal: turned[fan] - at_rest[fan],
            };
            if shift.position != Vec3::ZERO || shift.normal != Vec3::ZERO {
                all.push((vertex as u32, shift));
            }
        }
    }
    Ok(PerVertex::new(points.len(), all))
}

/// For each of so many control points.
fn offsets(shape: &ufbx::BlendShape, points: usize, flaws: &mut Flaws) -> Vec<Vec3> {
    let mut offsets = vec![Vec3::ZERO; points];
    let stated = shape.offset_vertices.iter().zip(&shape.position_offsets);
    for (number, (&point, &offset)) in stated.enumerate() {
        // Blender can limit a shape to a vertex group.
        let share = shape.offset_weights.get(number).copied().unwrap_or(1.0);
        let offset = (vector(offset) * share).as_vec3();
        match offsets.get_mut(point as usize) {
            Some(own) if offset.is_finite() => *own = offset,
            _ => flaws.leave_out("bad blend shape offset"),
        }
    }
    offsets
}

/// Finds how a shape turns the normals. A file has room for one normal a control point, which
/// cannot serve a hard edge, and most exporters write zeros there.
struct Smoother<'a> {
    triangles: &'a [[u32; 3]],
    /// A number for each vertex, the same for those that differ only in UVs or colour.
    fans: Vec<usize>,
}

impl<'a> Smoother<'a> {
    fn of(geometry: &'a Geometry) -> Self {
        let mut known = FxHashMap::default();
        let fan = |(vertex, point): (usize, &u32)| {
            let normal = geometry.mesh.normals.get(vertex).copied();
            let bits = normal.unwrap_or_default().to_array().map(f32::to_bits);
            *known.entry((*point, bits)).or_insert(vertex)
        };
        Self {
            triangles: geometry.mesh.triangles(),
            fans: geometry.points.iter().enumerate().map(fan).collect(),
        }
    }

    /// By fan: the mean normal of its triangles, weighted by their area.
    fn normals(&self, positions: &[Vec3]) -> Vec<Vec3> {
        let mut sums = vec![Vec3::ZERO; positions.len()];
        for triangle in self.triangles {
            let [a, b, c] = triangle.map(|vertex| positions[vertex as usize]);
            let normal = (b - a).cross(c - a);
            for vertex in triangle {
                sums[self.fans[*vertex as usize]] += normal;
            }
        }
        sums.into_iter().map(Vec3::normalize_or_zero).collect()
    }
}
