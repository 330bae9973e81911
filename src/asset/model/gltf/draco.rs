//! `KHR_draco_mesh_compression`. Each compressed primitive is decoded into plain accessors, so that
//! the rest of the reader knows nothing of it.

use std::collections::BTreeMap;

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};
use gltf::json::accessor::{Accessor, ComponentType, GenericComponentType, Type};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Index, buffer};
use serde::Deserialize;

use super::accessor::{GltfFile, attribute, item, valid};
use super::extensions::extension;
use crate::asset::mesh::check_memory;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Compression {
    buffer_view: Index<buffer::View>,
    /// The id of each attribute in the stream.
    attributes: BTreeMap<Checked<Semantic>, u32>,
}

pub(super) fn decompress(file: &mut GltfFile) -> Result<()> {
    let mut decoder = Decoder {
        meshes_so_far: Size::default(),
        file,
    };
    let mut meshes = std::mem::take(&mut decoder.file.root.meshes);
    for primitive in meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
        decoder.decompress(primitive)?;
    }
    file.root.meshes = meshes;
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct Size {
    vertices: f64,
    triangles: f64,
}

struct Decoder<'a> {
    file: &'a mut GltfFile,
    /// A few bytes can stand for millions of triangles, so the file's length bounds nothing.
    meshes_so_far: Size,
}

impl Decoder<'_> {
    fn decompress(&mut self, primitive: &mut Primitive) -> Result<()> {
        let extensions = primitive.extensions.as_ref().map(|all| &all.others);
        let stated: Option<Compression> = extension(extensions, "KHR_draco_mesh_compression")?;
        let (Some(stated), Some(positions)) = (stated, attribute(primitive, Semantic::Positions))
        else {
            return Ok(());
        };
        let template = self.accessor(positions)?;
        // The file has a plain copy too, which is the more exact.
        if template.buffer_view.is_some() {
            return Ok(());
        }

        let corners = self.file.count(primitive.indices.unwrap_or(positions))?;
        let is_strip = primitive.mode == Checked::Valid(Mode::TriangleStrip);
        let declared = Size {
            vertices: self.file.count(positions)? as f64,
            triangles: corners as f64 / if is_strip { 1.0 } else { 3.0 },
        };
        let mesh = self.decode(stated.buffer_view, declared)?;

        for (semantic, accessor) in &mut primitive.attributes {
            if let (Checked::Valid(_), Some(id)) = (semantic, stated.attributes.get(semantic)) {
                *accessor = self.add_attribute(&mesh, *id, *accessor)?;
            }
        }

        let corners = mesh.faces().iter().flatten();
        let bytes = corners.flat_map(|point| point.0.to_le_bytes()).collect();
        let indices = Accessor {
            count: (3 * mesh.num_faces()).into(),
            type_: Checked::Valid(Type::Scalar),
            ..template
        };
        primitive.indices = Some(self.add(indices, ComponentType::U32, bytes));
        primitive.mode = Checked::Valid(Mode::Triangles);
        Ok(())
    }

    fn accessor(&self, index: Index<Accessor>) -> Result<Accessor> {
        item(&self.file.root.accessors, index, "accessor").cloned()
    }

    fn decode(&mut self, view: Index<buffer::View>, declared: Size) -> Result<draco_core::Mesh> {
        /// Room for many sets of UVs, colours and joints.
        const BYTES_PER_VERTEX: u64 = 512;

        self.check_room_for(declared)?;
        // Encoders split and join vertices, and exporters do not always count them again.
        let most_faces = 2 * declared.triangles as u64 + 1024;
        let most_points = 6 * declared.vertices as u64 + 1024;
        let ceilings = DecodeLimits::default()
            .with_max_faces(most_faces)
            .with_max_decoded_bytes(most_points * BYTES_PER_VERTEX);

        let mut stream = DecoderBuffer::new(self.file.view(view)?).with_limits(ceilings);
        let mut mesh = draco_core::Mesh::new();
        MeshDecoder::new()
            .decode(&mut stream, &mut mesh)
            .map_err(|error| {
                Diagnostic::error(format!(
                    "the Draco data of buffer view {view} is damaged: {error}"
                ))
            })?;

        self.meshes_so_far = self.check_room_for(Size {
            vertices: mesh.num_points() as f64,
            triangles: mesh.num_faces() as f64,
        })?;
        Ok(mesh)
    }

    /// Returns the size of all meshes with this one.
    fn check_room_for(&self, mesh: Size) -> Result<Size> {
        let all = Size {
            vertices: self.meshes_so_far.vertices + mesh.vertices,
            triangles: self.meshes_so_far.triangles + mesh.triangles,
        };
        limits::TRIANGLES.check(all.triangles.max(all.vertices / 3.0))?;
        check_memory(all.vertices, all.triangles)?;
        Ok(all)
    }

    /// An accessor of floats that stands for `declared`, with the values of attribute `id`.
    fn add_attribute(
        &mut self,
        mesh: &draco_core::Mesh,
        id: u32,
        declared: Index<Accessor>,
    ) -> Result<Index<Accessor>> {
        let accessor = self.accessor(declared)?;
        let components = valid(&accessor.type_, "an accessor's type")?.multiplicity();
        let decoded = mesh
            .attribute_by_unique_id(id)
            .filter(|decoded| usize::from(decoded.num_components()) == components)
            .ok_or_else(|| {
                Diagnostic::error(format!(
                    "the Draco data has nothing that fits accessor {declared}"
                ))
            })?;

        let is_scaled = accessor.normalized && decoded.data_type().is_integral();
        let full_scale = match valid(&accessor.component_type, "an accessor's component type")?.0 {
            ComponentType::I8 if is_scaled => 127.0,
            ComponentType::U8 if is_scaled => 255.0,
            ComponentType::I16 if is_scaled => 32767.0,
            ComponentType::U16 if is_scaled => 65535.0,
            _ => 1.0,
        };
        let values = decoded.read_f32s(mesh.num_points(), components).into_iter();
        let bytes = values
            .flat_map(|value| f32::to_le_bytes(value / full_scale))
            .collect();

        let accessor = Accessor {
            count: mesh.num_points().into(),
            ..accessor
        };
        Ok(self.add(accessor, ComponentType::F32, bytes))
    }

    /// Gives `accessor` a buffer of its own.
    fn add(
        &mut self,
        accessor: Accessor,
        component_type: ComponentType,
        bytes: Vec<u8>,
    ) -> Index<Accessor> {
        let root = &mut self.file.root;
        let byte_length = bytes.len().into();
        let buffer = root.push(buffer::Buffer {
            name: None,
            byte_length,
            uri: None,
            extensions: None,
            extras: Default::default(),
        });
        let view = root.push(buffer::View {
            name: None,
            buffer,
            byte_length,
            byte_offset: None,
            byte_stride: None,
            target: None,
            extensions: None,
            extras: Default::default(),
        });
        self.file.buffers.push(bytes);

        root.push(Accessor {
            buffer_view: Some(view),
            byte_offset: None,
            component_type: Checked::Valid(GenericComponentType(component_type)),
            normalized: false,
            ..accessor
        })
    }
}
