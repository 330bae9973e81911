//! The passes. Each is a struct that names what it reads and what it draws into.
//!
//! The shadow, colour and index passes draw a `DrawList` through the one `Painter`, so a shadow has
//! the holes, and a pick finds the surface, that the picture shows. The others each run one shader
//! over every pixel.

mod bloom;
mod color;
mod distort;
mod floor;
mod grid;
pub(super) mod index;
mod screen;
mod shadows;
mod sky;

pub(super) use bloom::BloomPass;
pub(super) use color::ColorPass;
pub(super) use distort::DistortPass;
pub(super) use floor::FloorShadow;
pub(super) use index::IndexPass;
pub(super) use screen::{FinishPass, OutlinePass};
pub(super) use shadows::ShadowMaps;
