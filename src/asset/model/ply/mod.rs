//! Stanford PLY. Written here because the usual crate builds a map for every vertex, which is far
//! too slow for a million points, and trusts the header's counts.

mod colors;
mod faces;
mod header;
mod rows;
mod vertices;

use std::path::Path;

use faces::{Faces, TextureNumber};
use glam::{DVec2, DVec3, Vec2};
use header::Header;
use rows::{Row, RowReader};

use super::material::ImageRef;
use super::{Content, FileMaterial, Model, Part};
use crate::asset::mesh::Mesh;
use crate::asset::surface::{Map, Role};
use crate::asset::words::Words;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::{Files, Source};

const END_OF_HEADER: &str = "end_header";

pub(super) fn parse(files: &Files, path: &Path, bytes: Vec<u8>, content: Content) -> Result<Model> {
    // Only the header of a binary file may be decoded as text.
    if let Some(end) = memchr::memmem::find(&bytes, END_OF_HEADER.as_bytes()) {
        let source = Source::decode(path, bytes[..end].to_vec());
        let header = Header::parse(&source, &source.text)?;
        if let Some(order) = header.byte_order {
            let bytes = after_first_line(&bytes[end..]);
            header.check_counts(bytes.len())?;
            let rows = RowReader::Binary { bytes, order };
            return read_model(files, path, &header, rows, content);
        }
    }

    let source = Source::decode(path, bytes);
    let halves = source.text.split_once(END_OF_HEADER);
    let Some((head, body)) = halves.filter(|(head, _)| head.trim_start().starts_with("ply")) else {
        return Err(Diagnostic::error(
            "this is not a PLY file, or it is cut off: it has no header from `ply` to `end_header`",
        ));
    };

    let header = Header::parse(&source, head)?;
    header.check_counts(body.len())?;
    let rows = RowReader::Text {
        source: &source,
        words: Words(body),
    };
    read_model(files, path, &header, rows, content)
}

fn after_first_line(bytes: &[u8]) -> &[u8] {
    match memchr::memchr(b'\n', bytes) {
        Some(end) => &bytes[end + 1..],
        None => &[],
    }
}

fn read_model(
    files: &Files,
    path: &Path,
    header: &Header,
    mut rows: RowReader,
    content: Content,
) -> Result<Model> {
    let vertex_count = header
        .elements
        .iter()
        .find(|element| element.name == "vertex")
        .map_or(0, |element| element.count);

    let mut origin = DVec3::ZERO;
    let mut mesh = Mesh::default();
    let mut faces = Faces::new(vertex_count);
    for element in &header.elements {
        if element.name == "vertex" && mesh.positions.is_empty() {
            (origin, mesh) = vertices::read(element, &mut rows)?;
        } else if content == Content::Everything {
            faces.read(element, &mut rows)?;
        } else {
            let mut unused = Row::default();
            for _ in 0..element.count {
                rows.read(element, &mut unused)?;
            }
        }
    }
    if mesh.positions.len() != vertex_count {
        return Err(Diagnostic::error("the header declares `vertex` twice"));
    }
    rows.finish()?;

    let (texture_numbers, lines) = faces.finish(&mut mesh);
    faces.tally.warn(files, path);

    let texture_count = header.textures.len();
    let can_be_numbered = (2..=1 << TextureNumber::BITS).contains(&texture_count);
    let mut model = if can_be_numbered && !texture_numbers.is_empty() {
        Model {
            rig: None,
            origin,
            parts: split_by_texture(&mesh, &texture_numbers, texture_count),
            ..Model::default()
        }
    } else {
        Model::single(origin, mesh)
    };
    if texture_count > 0 {
        let textures = header.textures.iter();
        model.materials = textures.map(|name| textured_material(path, name)).collect();
    }
    if let Some(lines) = lines {
        model.parts.push(Part {
            mesh: lines.into(),
            material: model.materials.len(),
        });
        model.materials.push(FileMaterial::plain(""));
    }
    Ok(model)
}

/// A part for each of `count` textures. A number that is too high takes the last.
fn split_by_texture(mesh: &Mesh, numbers: &[TextureNumber], count: usize) -> Vec<Part> {
    let part = |material: usize| {
        let indices = mesh
            .triangles()
            .iter()
            .zip(numbers)
            .filter(|(_, number)| usize::from(**number).min(count - 1) == material)
            .flat_map(|(triangle, _)| *triangle);
        Part {
            mesh: mesh.subset(indices).into(),
            material,
        }
    };
    (0..count).map(part).collect()
}

fn textured_material(path: &Path, name: &str) -> FileMaterial {
    let image = ImageRef::File {
        named_in: path.to_owned(),
        name: name.to_owned(),
    };
    FileMaterial {
        maps: vec![Map::new(Role::Color, image)],
        ..FileMaterial::plain("")
    }
}

/// The file counts v upwards, and a mesh downwards.
fn mesh_uv([u, v]: [f64; 2]) -> Vec2 {
    DVec2::new(u, 1.0 - v).as_vec2()
}
