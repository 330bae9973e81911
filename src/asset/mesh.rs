//! Indexed geometry.

use std::num::NonZeroU32;

use glam::{DVec3, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::AssetId;
use crate::base::color::Color16;
use crate::base::diagnostic::Result;
use crate::base::memory;

/// Sharing a vertex only saves memory, so one with very many copies gives up the search.
pub(super) const MAX_COPIES_SEARCHED: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Topology {
    #[default]
    Triangles,
    Lines,
    Points,
}

impl Topology {
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// Every attribute is empty or as long as `positions`, and every index is below that length.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub id: AssetId,
    pub topology: Topology,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// Two sets, from the top left of the image.
    pub uvs: [Vec<Vec2>; 2],
    pub colors: Vec<Color16>,
    /// Towards the right of the image; `w * cross(normal, tangent)` points to its top.
    pub tangents: Vec<[f32; 4]>,
    /// In a mesh that is skinned or morphed, the number that each vertex has in its `Deformation`.
    pub sources: Vec<u32>,
    pub indices: Vec<u32>,
}

/// Fails if there is no room to build a mesh of so many. It counts little more than every mesh
/// needs, so that none is refused that would fit. The counts are floats, as for a `Limit`.
pub(crate) fn check_memory(vertices: f64, triangles: f64) -> Result<()> {
    // A position as it is read and as it is kept; or as it is kept, with a normal and a UV.
    const VERTEX_BYTES: f64 = 36.0;
    // Its indices, in a list that may just have doubled.
    const TRIANGLE_BYTES: f64 = 24.0;

    let bytes = vertices * VERTEX_BYTES + triangles * TRIANGLE_BYTES;
    memory::check(bytes as usize, "geometry")
}

impl Mesh {
    pub fn unindexed(topology: Topology, positions: Vec<Vec3>) -> Self {
        Self {
            topology,
            indices: (0..positions.len() as u32).collect(),
            positions,
            ..Self::default()
        }
    }

    /// The number of triangles, lines or points.
    pub fn elements(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }

    pub fn triangle_count(&self) -> usize {
        if self.topology == Topology::Triangles {
            self.elements()
        } else {
            0
        }
    }

    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.indices.as_chunks().0[..self.triangle_count()]
    }

    /// In double precision, so that products of tiny or huge edges stay in range.
    pub fn corners(&self, triangle: [u32; 3]) -> [DVec3; 3] {
        triangle.map(|vertex| self.positions[vertex as usize].as_dvec3())
    }

    /// Gives each corner its own value of an attribute, copying the vertices whose corners
    /// disagree. Returns the attribute, one value for each vertex.
    pub fn split_by_corner<T: Copy + PartialEq>(
        &mut self,
        unused: T,
        value_at: impl Fn(usize) -> T,
    ) -> Vec<T> {
        let mut values = vec![unused; self.positions.len()];
        let mut is_taken = vec![false; self.positions.len()];
        // Links each vertex to its copies, the newest first.
        let mut next_copy: Vec<Option<NonZeroU32>> = vec![None; self.positions.len()];

        for corner in 0..self.indices.len() {
            let vertex = self.indices[corner] as usize;
            let value = value_at(corner);
            if !is_taken[vertex] {
                is_taken[vertex] = true;
                values[vertex] = value;
                continue;
            }

            let next = |&copy: &u32| next_copy[copy as usize].map(NonZeroU32::get);
            let equal_copy = std::iter::successors(Some(vertex as u32), next)
                .take(MAX_COPIES_SEARCHED)
                .find(|&copy| values[copy as usize] == value);
            if let Some(copy) = equal_copy {
                self.indices[corner] = copy;
                continue;
            }

            let new_copy = values.len() as u32;
            self.copy_vertex(vertex);
            self.indices[corner] = new_copy;
            values.push(value);
            next_copy.push(next_copy[vertex]);
            next_copy[vertex] = NonZeroU32::new(new_copy);
        }
        values
    }

    /// The mesh of just these indices, without the vertices that they do not name.
    pub fn subset(&self, indices: impl Iterator<Item = u32>) -> Self {
        fn keep<T: Copy>(attribute: &[T], kept: &[usize]) -> Vec<T> {
            kept.iter()
                .filter_map(|vertex| attribute.get(*vertex).copied())
                .collect()
        }

        let mut new_numbers = FxHashMap::default();
        let mut kept = Vec::new();
        let renumber = |vertex: u32| {
            *new_numbers.entry(vertex).or_insert_with(|| {
                kept.push(vertex as usize);
                kept.len() as u32 - 1
            })
        };
        let indices = indices.map(renumber).collect();

        Self {
            id: AssetId::default(),
            topology: self.topology,
            positions: keep(&self.positions, &kept),
            normals: keep(&self.normals, &kept),
            uvs: self.uvs.each_ref().map(|uvs| keep(uvs, &kept)),
            colors: keep(&self.colors, &kept),
            tangents: keep(&self.tangents, &kept),
            sources: keep(&self.sources, &kept),
            indices,
        }
    }

    fn copy_vertex(&mut self, vertex: usize) {
        fn copy<T: Copy>(attribute: &mut Vec<T>, vertex: usize) {
            if let Some(&value) = attribute.get(vertex) {
                attribute.push(value);
            }
        }

        copy(&mut self.positions, vertex);
        copy(&mut self.normals, vertex);
        for uvs in &mut self.uvs {
            copy(uvs, vertex);
        }
        copy(&mut self.colors, vertex);
        copy(&mut self.tangents, vertex);
        copy(&mut self.sources, vertex);
    }
}

/// The triangles of a strip, wound alike, without the degenerate ones that join strips.
pub(super) fn strip_triangles(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    strip
        .array_windows()
        .enumerate()
        .map(|(at, &[a, b, c])| if at % 2 == 0 { [a, b, c] } else { [a, c, b] })
        .filter(|[a, b, c]| a != b && b != c && a != c)
}

/// Splits a polygon, convex or not, into triangles of the same winding. `emit` gets corner numbers.
///
/// Picks report the numbers of triangles, so their order is part of what stays stable.
pub(super) fn triangulate(
    corners: usize,
    position: impl Fn(usize) -> Vec3,
    mut emit: impl FnMut([usize; 3]),
) {
    if corners == 3 {
        emit([0, 1, 2]);
        return;
    }

    // Newell's method gives the normal of a polygon that is not quite flat.
    let point = |corner: usize| position(corner % corners).as_dvec3() - position(0).as_dvec3();
    let normal: DVec3 = (0..corners).map(|at| point(at).cross(point(at + 1))).sum();
    let turns_back =
        |[a, b, c]: [usize; 3]| (point(b) - point(a)).cross(point(c) - point(b)).dot(normal) < 0.0;

    let is_concave = (0..corners).any(|at| turns_back([at, at + 1, at + 2]));
    if is_concave && let Some(ears) = clip_ears((0..corners).map(point), normal) {
        for [a, b, c] in ears {
            emit(if turns_back([a, b, c]) {
                [a, c, b]
            } else {
                [a, b, c]
            });
        }
        return;
    }

    for last in 2..corners {
        emit([0, last - 1, last]);
    }
}

/// Triangles of either winding. None if the outline encloses nothing.
fn clip_ears(outline: impl Iterator<Item = DVec3>, normal: DVec3) -> Option<Vec<[usize; 3]>> {
    let (x_axis, y_axis) = normal.normalize().any_orthonormal_pair();
    let flat: Vec<f64> = outline
        .flat_map(|point| [point.dot(x_axis), point.dot(y_axis)])
        .collect();

    let corners = earcutr::earcut(&flat, &[], 2).ok()?;
    (!corners.is_empty()).then(|| corners.as_chunks().0.to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concave_polygon_keeps_its_area_and_winding() {
        let outline = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]
            .map(|(x, y)| Vec3::new(x as f32, y as f32, 0.0));

        let mut triangles = Vec::new();
        triangulate(6, |at| outline[at], |corners| triangles.push(corners));

        let mut total_area = 0.0;
        for corners in triangles {
            let [a, b, c] = corners.map(|at| outline[at]);
            let area = (b - a).cross(c - a).z / 2.0;
            assert!(area >= 0.0);
            total_area += area;
        }
        assert_eq!(total_area, 3.0);
    }
}
