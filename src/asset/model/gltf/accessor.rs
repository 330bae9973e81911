//! glTF buffers and accessors. The crate's own readers know no quantized attributes, and panic on
//! a range that its buffer does not hold.

use gltf::json::accessor::sparse::Sparse;
use gltf::json::accessor::{Accessor, ComponentType};
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::validation::{Checked, USize64};
use gltf::json::{Index, Root, buffer};
use serde_json::Value;

use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;

/// A file's JSON, none of whose indices or ranges has been checked, and its buffers.
pub(super) struct GltfFile {
    pub root: Root,
    pub buffers: Vec<Vec<u8>>,
    /// These two are not in `root`, so that a flaw in one of them cannot fail the file.
    pub animations: Vec<Value>,
    pub cameras: Vec<Value>,
}

/// The item that an index names.
pub(super) fn item<'a, T>(list: &'a [T], index: Index<T>, what: &str) -> Result<&'a T> {
    let out_of_range = || {
        Diagnostic::error(format!(
            "{what} {index} is out of range: the file has {}",
            list.len()
        ))
    };
    list.get(index.value()).ok_or_else(out_of_range)
}

pub(super) fn valid<T: Clone>(value: &Checked<T>, what: &str) -> Result<T> {
    match value {
        Checked::Valid(value) => Ok(value.clone()),
        Checked::Invalid => Err(Diagnostic::error(format!(
            "{what} is not one that glTF defines"
        ))),
    }
}

pub(super) fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

/// Saturates: no buffer is that long, so the range is refused.
fn to_usize(value: USize64) -> usize {
    usize::try_from(value.0).unwrap_or(usize::MAX)
}

/// How the elements of an accessor are stored.
#[derive(Clone, Copy)]
struct ElementLayout {
    component_type: ComponentType,
    components: usize,
    normalized: bool,
}

impl ElementLayout {
    /// The element that `bytes` start with. A component that it lacks is 1.
    fn decode<const N: usize>(self, bytes: &[u8]) -> [f64; N] {
        std::array::from_fn(|at| {
            if at < self.components {
                self.decode_component(&bytes[at * self.component_type.size()..])
            } else {
                1.0
            }
        })
    }

    #[inline(always)]
    fn decode_component(self, bytes: &[u8]) -> f64 {
        let two_bytes = || [bytes[0], bytes[1]];
        let four_bytes = || [bytes[0], bytes[1], bytes[2], bytes[3]];
        // The most negative integer is -1 too, as the specification says.
        let normalize = |value: f64, max: f64| {
            if self.normalized {
                (value / max).max(-1.0)
            } else {
                value
            }
        };

        match self.component_type {
            ComponentType::I8 => normalize((bytes[0] as i8).into(), 127.0),
            ComponentType::U8 => normalize(bytes[0].into(), 255.0),
            ComponentType::I16 => normalize(i16::from_le_bytes(two_bytes()).into(), 32767.0),
            ComponentType::U16 => normalize(u16::from_le_bytes(two_bytes()).into(), 65535.0),
            ComponentType::U32 => u32::from_le_bytes(four_bytes()).into(),
            ComponentType::F32 => f32::from_le_bytes(four_bytes()).into(),
        }
    }
}

impl GltfFile {
    pub fn view(&self, index: Index<buffer::View>) -> Result<&[u8]> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        item(&self.root.buffers, view.buffer, "buffer")?;

        let start = view.byte_offset.map_or(0, to_usize);
        let end = start.saturating_add(to_usize(view.byte_length));
        let buffer = &self.buffers[view.buffer.value()];
        buffer.get(start..end).ok_or_else(|| {
            Diagnostic::error(format!(
                "the file is cut off or damaged: buffer view {index} ends past its buffer"
            ))
        })
    }

    pub fn count(&self, index: Index<Accessor>) -> Result<usize> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        Ok(to_usize(accessor.count))
    }

    /// Reads an accessor of `N` components. Only a colour may have one fewer: its alpha is then 1.
    pub fn read<const N: usize, T: Clone>(
        &self,
        index: Index<Accessor>,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let layout = ElementLayout {
            component_type: valid(&accessor.component_type, "an accessor's component type")?.0,
            components: valid(&accessor.type_, "an accessor's type")?.multiplicity(),
            normalized: accessor.normalized,
        };
        let lacks_alpha = layout.components == 3 && N == 4;
        if layout.components != N && !lacks_alpha {
            return Err(Diagnostic::error(format!(
                "accessor {index} has {} components where {N} are needed",
                layout.components
            )));
        }

        let count = to_usize(accessor.count);
        let decode = |bytes| convert(layout.decode(bytes));
        let mut values: Vec<T> = if let Some(view) = accessor.buffer_view {
            let offset = accessor.byte_offset.map_or(0, to_usize);
            self.elements(view, offset, count, layout)?
                .map(decode)
                .collect()
        } else {
            self.check_count_of_zeros(index, count)?;
            vec![convert([0.0; N]); count]
        };

        if let Some(sparse) = &accessor.sparse {
            for (at, bytes) in self.sparse_changes(sparse, layout)? {
                let Some(value) = values.get_mut(at as usize) else {
                    return Err(Diagnostic::error(format!(
                        "sparse index {at} is out of range: accessor {index} has {count} elements"
                    )));
                };
                *value = decode(bytes);
            }
        }
        Ok(values)
    }

    /// As `read`, for an accessor that should have `count` elements. One with more is refused.
    pub fn read_at_most<const N: usize, T: Clone>(
        &self,
        index: Index<Accessor>,
        count: usize,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        if self.count(index)? > count {
            let message = format!("accessor {index} has more than the {count} elements it should");
            return Err(Diagnostic::error(message));
        }
        self.read(index, convert)
    }

    /// The components of an accessor of scalars or vectors, end to end.
    pub fn read_numbers(&self, index: Index<Accessor>) -> Result<Vec<f32>> {
        fn flat<const N: usize>(file: &GltfFile, index: Index<Accessor>) -> Result<Vec<f32>> {
            let elements = file.read(index, |parts: [f64; N]| parts.map(|part| part as f32))?;
            Ok(elements.into_flattened())
        }

        let accessor = item(&self.root.accessors, index, "accessor")?;
        match valid(&accessor.type_, "an accessor's type")?.multiplicity() {
            3 => flat::<3>(self, index),
            4 => flat::<4>(self, index),
            _ => flat::<1>(self, index),
        }
    }

    /// The bytes from the start of each of `count` elements.
    fn elements(
        &self,
        view: Index<buffer::View>,
        offset: usize,
        count: usize,
        layout: ElementLayout,
    ) -> Result<impl Iterator<Item = &[u8]>> {
        let bytes = self.view(view)?.get(offset..).unwrap_or_default();
        let element_bytes = layout.components * layout.component_type.size();
        let stride = match self.root.buffer_views[view.value()].byte_stride {
            Some(stride) => stride.0.max(element_bytes),
            None => element_bytes,
        };

        if let Some(last) = count.checked_sub(1)
            && last.saturating_mul(stride).saturating_add(element_bytes) > bytes.len()
        {
            return Err(Diagnostic::error(format!(
                "the file is cut off or damaged: \
                 buffer view {view} is too short for {count} elements"
            )));
        }
        Ok((0..count).map(move |at| &bytes[at * stride..]))
    }

    /// An accessor without a buffer view is all zeros. No length bounds them, so their count is
    /// held to what the file could fill.
    fn check_count_of_zeros(&self, index: Index<Accessor>, count: usize) -> Result<()> {
        const ALWAYS_ALLOWED: usize = 1 << 20;

        limits::POINTS.check(count as f64)?;
        let buffer_bytes: usize = self.buffers.iter().map(Vec::len).sum();
        if count > buffer_bytes.max(ALWAYS_ALLOWED) {
            return Err(Diagnostic::error(format!(
                "accessor {index} declares {count} elements, and has no data"
            )));
        }
        Ok(())
    }

    /// The number of each element that is replaced, and the bytes of its new value.
    fn sparse_changes(
        &self,
        sparse: &Sparse,
        layout: ElementLayout,
    ) -> Result<impl Iterator<Item = (f64, &[u8])>> {
        let index_layout = ElementLayout {
            component_type: valid(&sparse.indices.component_type, "a sparse index type")?.0,
            components: 1,
            normalized: false,
        };
        let count = to_usize(sparse.count);

        let offset = to_usize(sparse.indices.byte_offset);
        let indices = self.elements(sparse.indices.buffer_view, offset, count, index_layout)?;
        let offset = to_usize(sparse.values.byte_offset);
        let values = self.elements(sparse.values.buffer_view, offset, count, layout)?;

        Ok(indices
            .map(move |bytes| index_layout.decode_component(bytes))
            .zip(values))
    }
}
