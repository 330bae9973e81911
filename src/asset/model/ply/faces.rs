//! The `face`, `tristrips` and `edge` elements of a PLY file.

use glam::Vec2;

use super::colors::ColorColumns;
use super::header::Element;
use super::mesh_uv;
use super::rows::{Row, RowReader};
use crate::asset::mesh::{Mesh, Topology, strip_triangles, triangulate};
use crate::asset::model::tally::Tally;
use crate::asset::normals::{self, Smoothing};
use crate::base::color::{Color16, WHITE16};
use crate::base::diagnostic::{Diagnostic, Result};

/// A position in the header's list of textures.
pub(super) type TextureNumber = u8;

struct FaceColumns {
    indices: Option<usize>,
    uvs: Option<usize>,
    texture: Option<usize>,
    edge_ends: Option<[usize; 2]>,
    color: Option<ColorColumns>,
}

impl FaceColumns {
    fn of(element: &Element) -> Self {
        Self {
            indices: element.find(&["vertex_indices", "vertex_index"]),
            uvs: element.find(&["texcoord"]),
            texture: element.find(&["texnumber"]),
            edge_ends: element.find_all([&["vertex1"], &["vertex2"]]),
            color: ColorColumns::of(element),
        }
    }
}

struct Polygon {
    corner_count: u32,
    texture: TextureNumber,
}

/// Polygons as read. They are split later, as the vertices may come after them.
#[derive(Default)]
pub(super) struct Faces {
    vertex_count: usize,
    polygons: Vec<Polygon>,
    /// The vertex at each corner, polygon after polygon.
    corners: Vec<u32>,
    /// These two are for each corner, but may end early.
    uvs: Vec<Vec2>,
    colors: Vec<Color16>,
    /// Pairs of vertices.
    edges: Vec<u32>,
    /// For each edge, but may end early.
    edge_colors: Vec<Color16>,
    pub tally: Tally,
}

impl Faces {
    pub fn new(vertex_count: usize) -> Self {
        Self {
            vertex_count,
            ..Self::default()
        }
    }

    /// Reads all rows of an element, and passes over those that mean nothing here.
    pub fn read(&mut self, element: &Element, rows: &mut RowReader) -> Result<()> {
        let columns = FaceColumns::of(element);
        let mut row = Row::default();
        for _ in 0..element.count {
            rows.read(element, &mut row)?;
            match element.name.as_str() {
                "face" => self.add_face(&columns, &row)?,
                "tristrips" => self.add_strips(&columns, &row),
                "edge" => self.add_edge(&columns, &row),
                _ => {}
            }
        }

        match (element.name.as_str(), columns.color) {
            ("face", Some(color)) => color.decode(&mut self.colors),
            ("edge", Some(color)) => color.decode(&mut self.edge_colors),
            _ => {}
        }
        Ok(())
    }

    fn is_vertex(&self, index: f64) -> bool {
        (0.0..self.vertex_count as f64).contains(&index) && index.fract() == 0.0
    }

    fn add_face(&mut self, columns: &FaceColumns, row: &Row) -> Result<()> {
        let Some(indices) = columns.indices.map(|at| &row.lists[at]) else {
            return Err(Diagnostic::error("the faces have no `vertex_indices`"));
        };
        if indices.len() < 3 || !indices.iter().all(|index| self.is_vertex(*index)) {
            self.tally.faces += 1;
            return Ok(());
        }

        let first_corner = self.corners.len();
        self.corners
            .extend(indices.iter().map(|index| *index as u32));
        let texture = columns.texture.map_or(0.0, |at| row.scalars[at]);
        self.polygons.push(Polygon {
            corner_count: indices.len() as u32,
            texture: texture as TextureNumber,
        });

        let uvs = columns.uvs.map_or(&[][..], |at| &row.lists[at]);
        if uvs.len() == 2 * indices.len() {
            let (pairs, _) = uvs.as_chunks();
            self.uvs.resize(first_corner, Vec2::ZERO);
            self.uvs.extend(pairs.iter().copied().map(mesh_uv));
        } else if !uvs.is_empty() {
            self.tally.uvs += indices.len();
        }
        if let Some(color) = &columns.color {
            self.colors.resize(self.corners.len(), color.read(row));
        }
        Ok(())
    }

    fn add_strips(&mut self, columns: &FaceColumns, row: &Row) {
        const END_OF_STRIP: f64 = -1.0;
        const NO_VERTEX: u32 = u32::MAX;

        let Some(at) = columns.indices else {
            return;
        };
        for indices in row.lists[at].split(|index| *index == END_OF_STRIP) {
            let vertex = |&index: &f64| {
                if self.is_vertex(index) {
                    index as u32
                } else {
                    NO_VERTEX
                }
            };
            let strip: Vec<u32> = indices.iter().map(vertex).collect();
            for triangle in strip_triangles(&strip) {
                if triangle.contains(&NO_VERTEX) {
                    self.tally.faces += 1;
                    continue;
                }
                self.corners.extend(triangle);
                self.polygons.push(Polygon {
                    corner_count: 3,
                    texture: 0,
                });
            }
        }
    }

    fn add_edge(&mut self, columns: &FaceColumns, row: &Row) {
        let ends = match (columns.edge_ends, columns.indices) {
            (Some(ends), _) => Some(ends.map(|at| row.scalars[at])),
            (None, Some(list)) => <[f64; 2]>::try_from(&row.lists[list][..]).ok(),
            (None, None) => None,
        };
        let Some(ends) = ends.filter(|ends| ends.iter().all(|end| self.is_vertex(*end))) else {
            self.tally.edges += 1;
            return;
        };

        self.edges.extend(ends.map(|end| end as u32));
        if let Some(color) = &columns.color {
            self.edge_colors
                .resize(self.edges.len() / 2, color.read(row));
        }
    }

    /// Makes the vertices in `mesh` into triangles, or else lines, or else points. Returns the
    /// number of each triangle's texture, and the lines that a file has beside its triangles.
    pub fn finish(&mut self, mesh: &mut Mesh) -> (Vec<TextureNumber>, Option<Mesh>) {
        let mut textures = Vec::new();
        let mut lines = None;
        if !self.polygons.is_empty() {
            if !self.edges.is_empty() {
                let mut all = mesh.clone();
                self.make_lines(&mut all);
                lines = Some(all.subset(all.indices.iter().copied()));
            }
            textures = self.make_triangles(mesh);
        } else if !self.edges.is_empty() {
            self.make_lines(mesh);
        } else {
            self.make_points(mesh);
        }

        if !mesh.positions.iter().all(|position| position.is_finite()) {
            *mesh = mesh.subset(mesh.indices.iter().copied());
        }
        normals::complete(mesh, Smoothing::Creased);
        (textures, lines)
    }

    /// A depth camera gives the pixels without a reading a position that is not finite.
    fn make_points(&mut self, mesh: &mut Mesh) {
        mesh.topology = Topology::Points;
        mesh.normals = Vec::new();
        mesh.indices = (0..mesh.positions.len() as u32).collect();
        mesh.indices
            .retain(|vertex| mesh.positions[*vertex as usize].is_finite());
        self.tally.points += mesh.positions.len() - mesh.indices.len();
    }

    fn make_lines(&mut self, mesh: &mut Mesh) {
        mesh.topology = Topology::Lines;
        mesh.normals = Vec::new();

        let mut colors = Vec::new();
        for (edge, ends) in self.edges.as_chunks::<2>().0.iter().enumerate() {
            if are_finite(mesh, ends) {
                mesh.indices.extend(ends);
                colors.push(*self.edge_colors.get(edge).unwrap_or(&WHITE16));
            } else {
                self.tally.edges += 1;
            }
        }
        if !self.edge_colors.is_empty() {
            mesh.colors = mesh.split_by_corner(WHITE16, |end| colors[end / 2]);
        }
    }

    fn make_triangles(&mut self, mesh: &mut Mesh) -> Vec<TextureNumber> {
        // For each corner of a triangle, the corner of a polygon that it is.
        let mut origins: Vec<u32> = Vec::new();
        let mut textures = Vec::new();
        let mut first = 0;
        for polygon in &self.polygons {
            let corner_count = polygon.corner_count as usize;
            let position = |at: usize| mesh.positions[self.corners[first + at] as usize];
            if are_finite(mesh, &self.corners[first..][..corner_count]) {
                triangulate(corner_count, position, |triangle| {
                    origins.extend(triangle.map(|at| (first + at) as u32));
                });
            } else {
                self.tally.faces += 1;
            }
            textures.resize(origins.len() / 3, polygon.texture);
            first += corner_count;
        }
        mesh.indices = origins
            .iter()
            .map(|origin| self.corners[*origin as usize])
            .collect();

        for uv in self.uvs.iter_mut().chain(&mut mesh.uvs[0]) {
            if !uv.is_finite() {
                *uv = Vec2::ZERO;
                self.tally.uvs += 1;
            }
        }

        let origin = |corner: usize| origins[corner] as usize;
        if !self.uvs.is_empty() {
            let uv_at = |corner| *self.uvs.get(origin(corner)).unwrap_or(&Vec2::ZERO);
            mesh.uvs[0] = mesh.split_by_corner(Vec2::ZERO, uv_at);
        }
        if !self.colors.is_empty() && mesh.colors.is_empty() {
            let color_at = |corner| *self.colors.get(origin(corner)).unwrap_or(&WHITE16);
            mesh.colors = mesh.split_by_corner(WHITE16, color_at);
        }
        textures
    }
}

fn are_finite(mesh: &Mesh, vertices: &[u32]) -> bool {
    let is_finite = |vertex: &u32| mesh.positions[*vertex as usize].is_finite();
    vertices.iter().all(is_finite)
}
