//! Mesh and point cloud files.
//!
//! A loaded model has at least one part. No part is empty, and every part of triangles has normals.

mod fbx;
mod gltf;
mod material;
mod mtl;
mod obj;
mod ply;
pub(crate) mod rig;
mod stl;
mod tally;
mod xyz;

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rayon::prelude::*;

pub(crate) use fbx::is_fbx;
pub(crate) use material::{FileMaterial, Material};
use rig::Rig;

use super::format;
use super::mesh::{Mesh, Topology};
use crate::base::bounds::Bounds;
use crate::base::color::{self, Color16};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;
use crate::document::Up;
use crate::io::files::{Files, Source, extension_of};

const EXTENSIONS: [&str; 7] = ["obj", "gltf", "glb", "fbx", "ply", "stl", "xyz"];
/// Other names for XYZ. A scene may be saved under one too.
const TABLE_EXTENSIONS: [&str; 5] = ["csv", "txt", "pts", "asc", "xyzrgb"];

/// Whether a file is to be opened as a model, and not as a scene.
pub(crate) fn is_model(files: &Files, path: &Path) -> bool {
    let extension = extension_of(path);
    if !TABLE_EXTENSIONS.contains(&extension.as_str()) {
        return EXTENSIONS.contains(&extension.as_str());
    }
    !format::holds_scene(files, path)
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub mesh: Arc<Mesh>,
    /// A position in `Model::materials`.
    pub material: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Model {
    /// Added to every position. It keeps a model that lies far from zero exact in single precision.
    pub origin: DVec3,
    pub parts: Vec<Part>,
    /// None for a format that has no nodes.
    pub rig: Option<Arc<Rig>>,
    materials: Vec<FileMaterial>,
    /// MTL files. They are read apart, so that an edit to one does not parse the mesh again.
    libraries: Vec<String>,
}

/// What to take from a file.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(crate) enum Content {
    Everything,
    /// The vertices as the file lists them, as one part of points.
    Vertices,
}

impl Model {
    pub fn load(files: &Files, path: &Path, content: Content, up: Up) -> Result<Arc<Self>> {
        files.cached((path, content, up), || {
            let model = if extension_of(path) == "obj"
                && let Some(model) = obj::parse_in_pieces(files, path, content)
            {
                model
            } else {
                Self::parse(files, path, files.bytes(path)?, content)
            };
            model
                .and_then(Self::checked)
                .map(|model| model.stood_up(up))
                .map_err(|error| error.in_file(path))
        })
    }

    fn parse(files: &Files, path: &Path, bytes: Vec<u8>, content: Content) -> Result<Self> {
        if bytes.is_empty() {
            return Err(Diagnostic::error("the file is empty"));
        }

        // A signature counts for more than the name.
        let extension = match bytes[..] {
            [b'g', b'l', b'T', b'F', ..] => "glb".into(),
            [b'p', b'l', b'y', b'\n' | b'\r', ..] => "ply".into(),
            _ if is_fbx(&bytes) => "fbx".into(),
            _ => extension_of(path),
        };
        match (extension.as_str(), content) {
            ("obj", _) => obj::parse(files, Source::decode(path, bytes), content),
            ("ply", _) => ply::parse(files, path, bytes, content),
            (name, _) if name == "xyz" || TABLE_EXTENSIONS.contains(&name) => {
                xyz::parse(files, &Source::decode(path, bytes))
            }
            (_, Content::Vertices) => Err(Diagnostic::error(
                "points are read from PLY, OBJ, XYZ, CSV, TXT, PTS and ASC files",
            )),
            ("stl", _) => stl::parse(files, path, bytes),
            ("fbx", _) => fbx::parse(files, path, bytes),
            ("gltf" | "glb", _) => gltf::parse(files, path, bytes),
            _ => Err(
                Diagnostic::error("this is not a mesh format that can be read")
                    .hint("the formats are OBJ, glTF, GLB, FBX, PLY, STL and XYZ"),
            ),
        }
    }

    fn checked(mut self) -> Result<Self> {
        self.parts.retain(|part| !part.mesh.indices.is_empty());
        if self.parts.is_empty() {
            return Err(Diagnostic::error("the file holds no geometry"));
        }

        let mut positions = self.parts.iter().flat_map(|part| &part.mesh.positions);
        if !positions.all(|position| position.is_finite()) {
            return Err(Diagnostic::error(
                "a vertex position is not a finite number",
            ));
        }

        let triangles: usize = self
            .parts
            .iter()
            .map(|part| part.mesh.triangle_count())
            .sum();
        limits::TRIANGLES.check(triangles as f64)?;
        Ok(self)
    }

    /// For a model that has just been read, and so shares nothing.
    fn stood_up(mut self, up: Up) -> Self {
        let turn = match up {
            Up::Y => return self,
            Up::Z => DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y)),
        };

        self.origin = turn.transform_point3(self.origin);
        for part in &mut self.parts {
            rig::place(Arc::make_mut(&mut part.mesh), turn);
        }
        if let Some(rig) = self.rig.as_mut().and_then(Arc::get_mut) {
            rig.root = turn * rig.root;
        }
        self
    }

    /// A model of one part, in the plain double-sided material.
    fn single(origin: DVec3, mesh: Mesh) -> Self {
        let parts = vec![Part {
            mesh: Arc::new(mesh),
            material: 0,
        }];
        Self {
            origin,
            parts,
            rig: None,
            materials: vec![FileMaterial::plain("")],
            libraries: Vec::new(),
        }
    }

    /// Whether both sides show under a material that does not say. Only glTF knows a front from a
    /// back.
    pub fn is_double_sided(&self) -> bool {
        self.materials
            .iter()
            .all(|material| material.surface.double_sided)
    }

    pub fn is_cloud(&self) -> bool {
        let [Part { mesh, .. }] = &self.parts[..] else {
            return false;
        };
        let is_still = self.rig.as_ref().is_none_or(|rig| rig.clips.is_empty());
        is_still && mesh.topology == Topology::Points && mesh.indices.len() == mesh.positions.len()
    }

    /// The materials that `Part::material` counts in, with their textures. `path` is the model's.
    pub fn materials(&self, files: &Files, path: &Path) -> Result<Vec<Material>> {
        let are_needed = self.materials.iter().any(FileMaterial::is_named);
        let libraries = mtl::load_libraries(files, path, &self.libraries, are_needed)?;

        let mut materials = Vec::new();
        for own in &self.materials {
            let defined = mtl::find(&libraries, &own.name);
            if defined.is_none() && !libraries.is_empty() && own.is_named() {
                let message = format!("no MTL file defines material `{}`", own.name);
                files.warn(Diagnostic::warning(message).in_file(path));
            }
            materials.push(defined.unwrap_or(own).load(files)?);
        }
        Ok(materials)
    }
}

/// The centre of `bounds` if single precision would visibly round positions there, else zero.
fn origin_for(bounds: Bounds) -> DVec3 {
    /// This many radii from zero, a position has lost 6 of its 24 bits.
    const FAR: f64 = 64.0;

    if bounds.center().length() > FAR * bounds.radius() {
        bounds.center()
    } else {
        DVec3::ZERO
    }
}

/// Joins pieces of a list of positions, and moves them to the origin that it returns.
pub(crate) fn recentered(pieces: Vec<Vec<DVec3>>) -> (DVec3, Vec<Vec3>) {
    let finite_bounds = |piece: &Vec<DVec3>| {
        Bounds::around(
            piece
                .iter()
                .copied()
                .filter(|position| position.is_finite()),
        )
    };
    let bounds = pieces
        .par_iter()
        .map(finite_bounds)
        .reduce(|| Bounds::EMPTY, Bounds::union);
    let origin = origin_for(bounds);

    let mut positions = Vec::with_capacity(pieces.iter().map(Vec::len).sum());
    for piece in pieces {
        positions.extend(piece.iter().map(|position| (*position - origin).as_vec3()));
    }
    (origin, positions)
}

/// Decodes sRGB colours whose file does not say whether white is 1, 255 or 65535.
fn decode_colors(colors: &[Vec3]) -> Vec<Color16> {
    /// Rounding and lighting that was baked in take a colour a little past white.
    const OVERSHOOT: f32 = 1.5;

    let brightest = colors
        .iter()
        .map(|color| color.max_element())
        .fold(0.0, f32::max);
    let white = [1.0, 255.0]
        .into_iter()
        .find(|white| brightest <= OVERSHOOT * white)
        .unwrap_or(65535.0);

    colors
        .par_iter()
        .map(|srgb| color::pack(color::decode_rgb(*srgb / white).extend(1.0)))
        .collect()
}

/// `name`, then ever shorter tails of it: exporters write paths from the artist's own disk.
pub(crate) fn fallback_names(name: &str) -> Vec<String> {
    let name = name.replace('\\', "/");
    let tails = name.match_indices('/').map(|(at, _)| &name[at + 1..]);
    std::iter::once(name.as_str())
        .chain(tails)
        .filter(|tail| !tail.is_empty())
        .map(str::to_owned)
        .collect()
}

#[cfg(test)]
mod scan_tests;
#[cfg(test)]
mod tests;
