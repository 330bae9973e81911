//! Bytes to meshes, images, sprite sheets and GLSL.
//!
//! Nothing here knows of scenes or of GL. Any bytes give either a diagnostic or an asset that later
//! stages can use unchecked: its indices are in range and its positions are finite. Counts that a
//! file declares are held to its length and to `limits` before memory is taken for them.

pub(crate) mod animated;
pub(crate) mod convexity;
pub(crate) mod environment;
mod font;
pub(crate) mod format;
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
