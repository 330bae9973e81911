//! The look that billboards, points and particles share.

use std::sync::Arc;

use glam::Vec2;

use super::picture::SpritePicture;
use super::shader::Shader;
use crate::asset::surface::Blend;
pub(crate) use crate::document::Units;
use crate::document::{Color, Keyed};

/// The fields that billboards, points and particles share.
#[derive(Clone)]
pub(crate) struct Look {
    pub picture: SpritePicture,
    pub color: Keyed<Color>,
    pub intensity: Keyed<f64>,
    pub units: Units,
    pub anchor: Option<Vec2>,
    pub blend: Blend,
    pub nearest: bool,
    /// A position in `Scene::sprite_classes`.
    pub class: usize,
}

impl Look {
    pub fn can_cast_shadow(&self) -> bool {
        !self.blend.is_blended() && self.units == Units::World
    }
}

/// Sprites that one program draws, and that can therefore share a draw call.
#[derive(Clone)]
pub(crate) struct SpriteClass {
    pub shader: Option<Arc<Shader>>,
    /// `Alpha` stands for `Additive` too: both are premultiplied.
    pub blend: Blend,
    /// The `PictureKind::bit`s of its members.
    pub kinds: u32,
    pub has_soft_edges: bool,
}
