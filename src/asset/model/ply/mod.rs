//! Stanford PLY. Written here because the usual crate builds a map for every vertex, which is far
//! too slow for a million points, and trusts the header's counts.

mod reader;

use std::path::Path;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use reader::{Body, Element, Header, Row, Type};

use super::material::ImageRef;
use super::{Content, Model, recentered};
use crate::asset::mesh::{Mesh, Topology, strip_triangles, triangulate};
use crate::asset::normals::{self, Smoothing};
use crate::asset::surface::{Map, Role};
use crate::color::{self, Color16, WHITE16};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits;

pub(super) fn parse(path: &Path, bytes: Vec<u8>, content: Content) -> Result<Model> {
    reader::open(path, bytes, |header, body| {
        let (origin, mesh) = read_mesh(header, body, content)?;
        let mut model = Model::single(origin, mesh);
        let texture = header.texture.clone().map(|name| ImageRef::File { named_in: path.to_owned(), name });
        model.materials[0].maps.extend(texture.map(|image| Map::new(Role::Color, image)));
        Ok(model)
    })
}

fn read_mesh(header: &Header, mut body: Body, content: Content) -> Result<(DVec3, Mesh)> {
    let vertex_count =
        header.elements.iter().find(|element| element.name == "vertex").map_or(0, |element| element.count);
    let (mut origin, mut mesh) = (DVec3::ZERO, Mesh::default());
    let mut faces = Faces { vertex_count, ..Faces::default() };
    let mut row = Row::default();
    for element in &header.elements {
        if element.name == "vertex" && mesh.positions.is_empty() {
            (origin, mesh) = read_vertices(element, &mut body)?;
            continue;
        }
        let columns = FaceColumns::of(element);
        for _ in 0..element.count {
            body.read(element, &mut row)?;
            if content == Content::Everything {
                faces.add(&element.name, &columns, &row)?;
            }
        }
    }
    if mesh.positions.len() != vertex_count {
        return Err(Diagnostic::error("the header declares `vertex` twice"));
    }
    faces.finish(&mut mesh);
    Ok((origin, mesh))
}

impl Element {
    fn column(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|property| names.contains(&property.name.as_str()))
    }

    fn columns(&self, names: [&[&str]; 3]) -> Option<[usize; 3]> {
        Some([self.column(names[0])?, self.column(names[1])?, self.column(names[2])?])
    }
}

/// Where an element keeps its colour, and the types that tell its range.
struct ColorColumns {
    rgb: [usize; 3],
    alpha: Option<usize>,
    kind: Type,
}

impl ColorColumns {
    fn of(element: &Element) -> Option<Self> {
        let rgb = element.columns([
            &["red", "r", "diffuse_red"],
            &["green", "g", "diffuse_green"],
            &["blue", "b", "diffuse_blue"],
        ])?;
        let kind = element.properties[rgb[0]].kind;
        let alpha = element.column(&["alpha", "a", "diffuse_alpha"]).filter(|at| element.properties[*at].kind == kind);
        Some(Self { rgb, alpha, kind })
    }

    fn read(&self, row: &Row) -> Color16 {
        let rgb = Vec3::from(self.rgb.map(|at| row.scalars[at] as f32));
        let alpha = self.alpha.map(|at| row.scalars[at] as f32);
        let white = match self.kind {
            Type::U8 => {
                let bytes = rgb.extend(alpha.unwrap_or(255.0)).to_array().map(|channel| channel as u8);
                return color::pack(color::decode_bytes(bytes));
            }
            Type::U16 => 65535.0,
            Type::F32 | Type::F64 if rgb.max_element() <= 1.0 => 1.0,
            _ => 255.0,
        };
        color::pack(color::decode_rgba(rgb.extend(alpha.unwrap_or(white)).max(Vec4::ZERO) / white))
    }
}

fn read_vertices(element: &Element, body: &mut Body) -> Result<(DVec3, Mesh)> {
    limits::POINTS.check(element.count as f64)?;
    let pieces: Vec<_> = match body.split(element)? {
        Some(pieces) => pieces
            .into_par_iter()
            .map(|(mut body, count)| read_some_vertices(element, &mut body, count))
            .collect::<Result<_>>()?,
        None => vec![read_some_vertices(element, body, element.count)?],
    };
    let (positions, pieces): (Vec<_>, Vec<Mesh>) = pieces.into_iter().unzip();
    let (origin, positions) = recentered(positions);
    let mut mesh = Mesh { positions, ..Mesh::default() };
    for Mesh { normals, uvs: [uvs, _], colors, .. } in pieces {
        mesh.normals.extend(normals);
        mesh.uvs[0].extend(uvs);
        mesh.colors.extend(colors);
    }
    Ok((origin, mesh))
}

/// The positions, and apart from them the other attributes.
fn read_some_vertices(element: &Element, body: &mut Body, count: usize) -> Result<(Vec<DVec3>, Mesh)> {
    let position = element.columns([&["x"], &["y"], &["z"]]);
    let position = position.ok_or_else(|| Diagnostic::error("the vertices have no `x`, `y` and `z`"))?;
    let normal = element.columns([&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
    let uv = element.column(&["s", "u", "texture_u", "texture_s"]).zip(element.column(&[
        "t",
        "v",
        "texture_v",
        "texture_t",
    ]));
    let color = ColorColumns::of(element);
    let (mut mesh, mut positions, mut row) = (Mesh::default(), Vec::with_capacity(count), Row::default());
    for _ in 0..count {
        body.read(element, &mut row)?;
        let vector = |columns: [usize; 3]| DVec3::from(columns.map(|at| row.scalars[at]));
        positions.push(vector(position));
        mesh.normals.extend(normal.map(|columns| vector(columns).as_vec3()));
        mesh.uvs[0].extend(uv.map(|(u, v)| downward(row.scalars[u], row.scalars[v])));
        mesh.colors.extend(color.as_ref().map(|color| color.read(&row)));
    }
    Ok((positions, mesh))
}

fn downward(u: f64, v: f64) -> Vec2 {
    DVec2::new(u, 1.0 - v).as_vec2()
}

struct FaceColumns {
    indices: Option<usize>,
    uvs: Option<usize>,
    ends: Option<(usize, usize)>,
    color: Option<ColorColumns>,
}

impl FaceColumns {
    fn of(element: &Element) -> Self {
        Self {
            indices: element.column(&["vertex_indices", "vertex_index"]),
            uvs: element.column(&["texcoord"]),
            ends: element.column(&["vertex1"]).zip(element.column(&["vertex2"])),
            color: ColorColumns::of(element),
        }
    }
}

/// Polygons as read. They are split later, as the vertices may come after them.
#[derive(Default)]
struct Faces {
    vertex_count: usize,
    sizes: Vec<u32>,
    corners: Vec<u32>,
    /// These two are for each corner, or empty.
    uvs: Vec<Vec2>,
    colors: Vec<Color16>,
    edges: Vec<u32>,
}

impl Faces {
    fn index(&self, value: f64) -> Result<u32> {
        if (0.0..self.vertex_count as f64).contains(&value) && value.fract() == 0.0 {
            return Ok(value as u32);
        }
        Err(Diagnostic::error(format!("index {value} is out of range: the file has {} vertices", self.vertex_count)))
    }

    fn add(&mut self, element: &str, columns: &FaceColumns, row: &Row) -> Result<()> {
        match (element, columns.indices.map(|at| &row.lists[at]), columns.ends) {
            ("face", Some(indices), _) if indices.len() >= 3 => {
                let first = self.corners.len();
                for &index in indices {
                    self.corners.push(self.index(index)?);
                }
                self.sizes.push(indices.len() as u32);
                if let Some(uvs) = columns.uvs.map(|at| &row.lists[at]).filter(|uvs| uvs.len() == 2 * indices.len()) {
                    self.uvs.resize(first, Vec2::ZERO);
                    self.uvs.extend(uvs.chunks(2).map(|uv| downward(uv[0], uv[1])));
                }
                if let Some(color) = &columns.color {
                    self.colors.resize(self.corners.len(), color.read(row));
                }
            }
            ("face", None, _) => return Err(Diagnostic::error("the faces have no `vertex_indices`")),
            ("tristrips", Some(indices), _) => {
                for strip in indices.split(|index| *index == -1.0) {
                    let strip = strip.iter().map(|index| self.index(*index)).collect::<Result<Vec<_>>>()?;
                    for triangle in strip_triangles(&strip) {
                        self.corners.extend(triangle);
                        self.sizes.push(3);
                    }
                }
            }
            ("edge", _, Some((a, b))) => self.edges.extend([self.index(row.scalars[a])?, self.index(row.scalars[b])?]),
            _ => {}
        }
        Ok(())
    }

    fn finish(self, mesh: &mut Mesh) {
        if self.corners.is_empty() {
            (mesh.topology, mesh.indices) = match self.edges.is_empty() {
                true => (Topology::Points, (0..mesh.positions.len() as u32).collect()),
                false => (Topology::Lines, self.edges),
            };
            mesh.normals = Vec::new();
            return;
        }
        // For each corner of a triangle, the corner of the polygon that it is.
        let mut from: Vec<u32> = Vec::new();
        let mut first = 0;
        for size in self.sizes.iter().map(|size| *size as usize) {
            let position = |at: usize| mesh.positions[self.corners[first + at] as usize];
            triangulate(size, position, |triangle| from.extend(triangle.map(|at| (first + at) as u32)));
            first += size;
        }
        mesh.indices = from.iter().map(|corner| self.corners[*corner as usize]).collect();
        if !self.uvs.is_empty() {
            let uv = |corner: usize| self.uvs.get(from[corner] as usize).copied().unwrap_or_default();
            mesh.uvs[0] = mesh.split_by_corner(Vec2::ZERO, uv);
        }
        if !self.colors.is_empty() && mesh.colors.is_empty() {
            let color = |corner: usize| self.colors.get(from[corner] as usize).copied().unwrap_or(WHITE16);
            mesh.colors = mesh.split_by_corner(WHITE16, color);
        }
        normals::complete(mesh, Smoothing::Creased);
    }
}
