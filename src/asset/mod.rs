//! Bytes to meshes, images, sprite sheets and GLSL.

pub(crate) mod glsl;
pub(crate) mod image;
mod json;
pub(crate) mod label;
pub(crate) mod mesh;
pub(crate) mod model;
pub(crate) mod normals;
pub(crate) mod primitive;
pub(crate) mod sheet;
pub(crate) mod surface;
pub(crate) mod tangents;
pub(crate) mod texture;
mod words;

use std::sync::atomic::{AtomicU64, Ordering};

/// Tells one decoded asset from every other, so that what is derived from it can be kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AssetId(u64);

impl Default for AssetId {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
