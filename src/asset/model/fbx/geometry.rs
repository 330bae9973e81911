//! An FBX mesh in its own space. Its file gives most values by the corner, so corners that agree
//! are joined into vertices here.

use std::collections::BTreeMap;

use glam::{DVec3, DVec4, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::flaws::Flaws;
use super::vector;
use crate::asset::mesh::{Mesh, Topology, check_memory, triangulate};
use crate::asset::model::recentered;
use crate::asset::normals::{self, Smoothing};
use crate::base::color::{self, Color16};
use crate::base::diagnostic::Result;
use crate::base::limits;

pub(super) struct Geometry {
    /// Added to every position.
    pub origin: DVec3,
    /// All the vertices and all the triangles, with normals.
    pub mesh: Mesh,
    /// For each vertex, its control point, which is what skins and blend shapes count in.
    pub points: Vec<u32>,
    pub groups: Vec<Group>,
}

/// The triangles, the lines or the points of one material.
pub(super) struct Group {
    /// Among the materials of a node.
    pub slot: usize,
    pub topology: Topology,
    pub indices: Vec<u32>,
}

impl Geometry {
    pub fn of(stated: &ufbx::Mesh, flaws: &mut Flaws) -> Result<Self> {
        limits::TRIANGLES.check(stated.num_triangles as f64)?;
        check_memory(stated.num_indices as f64, stated.num_triangles as f64)?;

        let positions = stated.vertices.iter().map(|point| vector(*point));
        let (origin, positions) = recentered(vec![positions.collect()]);
        let mut welder = Welder {
            stated,
            positions,
            known: FxHashMap::default(),
            mesh: Mesh::default(),
            flaws,
        };
        let mut groups = welder.groups();
        let mut mesh = welder.mesh;

        // All materials together, so that no seam shows between them. This may add vertices.
        let has_triangles = |group: &&mut Group| group.topology == Topology::Triangles;
        for group in groups.iter_mut().filter(has_triangles) {
            mesh.indices.extend(&group.indices);
        }
        normals::complete(&mut mesh, Smoothing::Creased);
        let mut rest = &mesh.indices[..];
        for group in groups.iter_mut().filter(has_triangles) {
            let own;
            (own, rest) = rest.split_at(group.indices.len());
            group.indices.copy_from_slice(own);
        }

        Ok(Self {
            origin,
            points: std::mem::take(&mut mesh.sources),
            mesh,
            groups,
        })
    }
}

/// The control point, the bits of the normal and of the UVs, and the colour.
type VertexKey = (u32, [u32; 3], [[u32; 2]; 2], Option<Color16>);

struct Welder<'a> {
    stated: &'a ufbx::Mesh,
    /// Of the control points.
    positions: Vec<Vec3>,
    known: FxHashMap<VertexKey, u32>,
    /// Its `sources` are control points.
    mesh: Mesh,
    flaws: &'a mut Flaws,
}

impl Welder<'_> {
    fn groups(&mut self) -> Vec<Group> {
        let stated = self.stated;
        let mut groups = BTreeMap::new();
        let mut outline = Vec::new();

        for (number, face) in stated.faces.iter().enumerate() {
            if stated.face_hole.get(number) == Some(&true) {
                continue;
            }
            let first = face.index_begin as usize;
            let corners = first..first + face.num_indices as usize;
            if !corners.clone().all(|corner| self.has_position(corner)) {
                self.flaws.leave_out("bad face");
                continue;
            }
            outline.clear();
            outline.extend(corners.map(|corner| self.vertex(corner)));

            let topology = match outline.len() {
                1 => Topology::Points,
                2 => Topology::Lines,
                _ => Topology::Triangles,
            };
            let slot = stated
                .face_material
                .get(number)
                .map_or(0, |it| *it as usize);
            let group = groups.entry((slot, topology.corners()));
            let Group { indices, .. } = group.or_insert_with(|| Group {
                slot,
                topology,
                indices: Vec::new(),
            });

            if outline.len() <= 3 {
                indices.extend(&outline);
            } else {
                let position = |corner: usize| self.mesh.positions[outline[corner] as usize];
                let emit = |triangle: [usize; 3]| indices.extend(triangle.map(|at| outline[at]));
                triangulate(outline.len(), position, emit);
            }
        }
        groups.into_values().collect()
    }

    fn has_position(&self, corner: usize) -> bool {
        let position = look_up(&self.positions, &self.stated.vertex_indices, corner);
        position.is_some_and(|position| position.is_finite())
    }

    /// The corner must have a position.
    fn vertex(&mut self, corner: usize) -> u32 {
        let point = self.stated.vertex_indices[corner];
        let normal = self.normal(corner);
        let uvs = [0, 1].map(|set| self.uv(set, corner));
        let color = self.color(corner);

        let key = (
            point,
            normal.unwrap_or_default().to_array().map(f32::to_bits),
            uvs.map(|uv| uv.unwrap_or_default().to_array().map(f32::to_bits)),
            color,
        );
        let mesh = &mut self.mesh;
        *self.known.entry(key).or_insert_with(|| {
            mesh.positions.push(self.positions[point as usize]);
            mesh.sources.push(point);
            mesh.normals.extend(normal);
            mesh.uvs[0].extend(uvs[0]);
            mesh.uvs[1].extend(uvs[1]);
            mesh.colors.extend(color);
            mesh.positions.len() as u32 - 1
        })
    }

    /// None if the mesh has no normals, and zero for one that is to be computed.
    fn normal(&mut self, corner: usize) -> Option<Vec3> {
        let layer = Some(&self.stated.vertex_normal).filter(|layer| layer.exists)?;
        let normal = look_up(&layer.values, &layer.indices, corner).map(vector);
        let Some(normal) = normal.filter(|normal| normal.is_finite()) else {
            self.flaws.add("mended", "bad normal");
            return Some(Vec3::ZERO);
        };
        Some(normal.normalize_or_zero().as_vec3())
    }

    /// The file counts from the bottom left.
    fn uv(&mut self, set: usize, corner: usize) -> Option<Vec2> {
        /// The index of a corner that was never mapped.
        const UNMAPPED: u32 = u32::MAX;

        let layer = &self.stated.uv_sets.get(set)?.vertex_uv;
        let uv = look_up(&layer.values, &layer.indices, corner);
        let uv = uv.map(|uv| Vec2::new(uv.x as f32, (1.0 - uv.y) as f32));
        Some(uv.filter(|uv| uv.is_finite()).unwrap_or_else(|| {
            // Maya leaves most of a later set unmapped.
            if set == 0 || layer.indices.get(corner) != Some(&UNMAPPED) {
                self.flaws.add("reset", "bad UV");
            }
            Vec2::Y
        }))
    }

    fn color(&mut self, corner: usize) -> Option<Color16> {
        let layer = Some(&self.stated.vertex_color).filter(|layer| layer.exists)?;
        let srgb = look_up(&layer.values, &layer.indices, corner);
        let srgb = srgb.map(|it| DVec4::new(it.x, it.y, it.z, it.w).as_vec4());
        let Some(srgb) = srgb.filter(|srgb| srgb.is_finite()) else {
            self.flaws.add("reset", "bad colour");
            return Some(color::WHITE16);
        };
        Some(color::pack(color::decode_rgba(srgb)))
    }
}

fn look_up<T: Copy>(values: &[T], indices: &[u32], corner: usize) -> Option<T> {
    values.get(*indices.get(corner)? as usize).copied()
}
