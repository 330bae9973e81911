//! `EXT_meshopt_compression` and its successor. Each compressed buffer view is decoded into a buffer
//! of its own, so that the rest of the reader knows nothing of it.
//!
//! The decoder is safe on any bytes, but aborts on a stride or a count that its mode does not allow.

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use gltf::json::{Index, buffer};
use serde::Deserialize;

use super::accessor::{GltfFile, item};
use super::extensions::{Extensions, extension};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::{limits, memory};

const NAMES: [&str; 2] = ["KHR_meshopt_compression", "EXT_meshopt_compression"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Compression {
    buffer: Index<buffer::Buffer>,
    #[serde(default)]
    byte_offset: usize,
    byte_length: usize,
    byte_stride: usize,
    count: usize,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

/// Whether it is only for readers without a decoder. Its file need not be there.
pub(super) fn is_fallback(buffer: &buffer::Buffer) -> bool {
    let extensions = buffer.extensions.as_ref().map(|all| &all.others);
    let mut stated = NAMES.iter().filter_map(|name| extensions?.get(*name));
    stated.any(|stated| stated["fallback"] == true)
}

pub(super) fn decompress(file: &mut GltfFile) -> Result<()> {
    // Many views may name the same bytes, so the file's length does not bound their sum.
    let mut bytes_so_far = 0.0;

    for number in 0..file.root.buffer_views.len() {
        let extensions = file.root.buffer_views[number].extensions.as_ref();
        let Some(stated) = Compression::of(extensions.map(|all| &all.others))? else {
            continue;
        };
        bytes_so_far += stated.count as f64 * stated.byte_stride as f64;
        limits::DECODED_BYTES.check(bytes_so_far)?;

        let bytes = stated.decode(file, number)?;
        let byte_length = bytes.len().into();
        file.buffers.push(bytes);
        let buffer = file.root.push(buffer::Buffer {
            name: None,
            byte_length,
            uri: None,
            extensions: None,
            extras: Default::default(),
        });

        let view = &mut file.root.buffer_views[number];
        view.buffer = buffer;
        view.byte_offset = None;
        view.byte_length = byte_length;
    }
    Ok(())
}

impl Compression {
    fn of(extensions: Option<&Extensions>) -> Result<Option<Self>> {
        let mut stated = NAMES.iter().map(|name| extension(extensions, name));
        stated.find_map(Result::transpose).transpose()
    }

    fn decode(&self, file: &GltfFile, view: usize) -> Result<Vec<u8>> {
        /// At best, one byte stands for four of each vertex in a block of 256.
        const BEST_RATIO: usize = 1024;

        let error = |flaw: &str| {
            Diagnostic::error(format!("the meshopt data of buffer view {view} {flaw}"))
        };
        if !self.has_valid_layout() {
            return Err(error(
                "has a stride, a count or a filter that its mode does not allow",
            ));
        }

        item(&file.root.buffers, self.buffer, "buffer")?;
        let end = self.byte_offset.saturating_add(self.byte_length);
        let stream = file.buffers[self.buffer.value()].get(self.byte_offset..end);
        let stream = stream.ok_or_else(|| error("is cut off: it ends past its buffer"))?;

        let size = self.count.saturating_mul(self.byte_stride);
        if size / BEST_RATIO > stream.len() {
            return Err(error("is too short for its count"));
        }
        // As it is decoded, and as bytes.
        memory::check(size.saturating_mul(2), "geometry")?;

        let mut bytes = self.unpack(stream).map_err(|_| error("is damaged"))?;
        self.undo_filter(&mut bytes);
        Ok(bytes)
    }

    fn has_valid_layout(&self) -> bool {
        let stride = self.byte_stride;
        match (self.mode, self.filter) {
            (Mode::Attributes, Filter::None | Filter::Exponential) => {
                (4..=256).contains(&stride) && stride.is_multiple_of(4)
            }
            (Mode::Attributes, Filter::Octahedral | Filter::Color) => matches!(stride, 4 | 8),
            (Mode::Attributes, Filter::Quaternion) => stride == 8,
            (Mode::Triangles, Filter::None) => {
                matches!(stride, 2 | 4) && self.count.is_multiple_of(3)
            }
            (Mode::Indices, Filter::None) => matches!(stride, 2 | 4),
            (Mode::Triangles | Mode::Indices, _) => false,
        }
    }

    fn unpack(&self, stream: &[u8]) -> meshopt::Result<Vec<u8>> {
        use meshopt::{decode_index_buffer, decode_index_sequence};

        let count = self.count;
        Ok(match (self.mode, self.byte_stride) {
            (Mode::Attributes, stride) => VERTEX_DECODERS[stride / 4 - 1](stream, count)?,
            (Mode::Triangles, 2) => cast_slice(&decode_index_buffer::<u16>(stream, count)?).into(),
            (Mode::Triangles, _) => cast_slice(&decode_index_buffer::<u32>(stream, count)?).into(),
            (Mode::Indices, 2) => cast_slice(&decode_index_sequence::<u16>(stream, count)?).into(),
            (Mode::Indices, _) => cast_slice(&decode_index_sequence::<u32>(stream, count)?).into(),
        })
    }

    fn undo_filter(&self, bytes: &mut [u8]) {
        match (self.filter, self.byte_stride) {
            (Filter::None, _) => {}
            (Filter::Octahedral, 4) => filter(bytes, meshopt::decode_filter_oct::<i8>),
            (Filter::Octahedral, _) => filter(bytes, meshopt::decode_filter_oct::<i16>),
            (Filter::Quaternion, _) => filter(bytes, meshopt::decode_filter_quat),
            (Filter::Exponential, _) => filter(bytes, meshopt::decode_filter_exp::<1>),
            (Filter::Color, 4) => filter(bytes, meshopt::decode_filter_color::<u8>),
            (Filter::Color, _) => filter(bytes, meshopt::decode_filter_color::<u16>),
        }
    }
}

/// Works on a copy, as bytes need not be aligned for `T`.
fn filter<T: Pod>(bytes: &mut [u8], undo: fn(&mut [T])) {
    let mut elements = pod_collect_to_vec(bytes);
    undo(&mut elements);
    bytes.copy_from_slice(cast_slice(&elements));
}

type VertexDecoder = fn(&[u8], usize) -> meshopt::Result<Vec<u8>>;

macro_rules! vertex_decoders {
    ($($stride:literal)*) => { [$(decode_vertices::<$stride>),*] };
}

/// The crate takes the stride from a type, so each has a function of its own.
const VERTEX_DECODERS: [VertexDecoder; 64] = vertex_decoders!(
    4 8 12 16 20 24 28 32 36 40 44 48 52 56 60 64 68 72 76 80 84 88 92 96 100 104 108 112 116 120
    124 128 132 136 140 144 148 152 156 160 164 168 172 176 180 184 188 192 196 200 204 208 212 216
    220 224 228 232 236 240 244 248 252 256
);

/// A long array has no `Default` of its own.
#[derive(Clone)]
struct Vertex<const STRIDE: usize>([u8; STRIDE]);

impl<const STRIDE: usize> Default for Vertex<STRIDE> {
    fn default() -> Self {
        Self([0; STRIDE])
    }
}

fn decode_vertices<const STRIDE: usize>(stream: &[u8], count: usize) -> meshopt::Result<Vec<u8>> {
    let vertices = meshopt::decode_vertex_buffer::<Vertex<STRIDE>>(stream, count)?;
    let mut bytes = Vec::with_capacity(count * STRIDE);
    for vertex in vertices.as_slice() {
        bytes.extend_from_slice(&vertex.0);
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests;
