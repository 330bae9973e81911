//! The look that billboards, points, particles and ribbons share.

use std::sync::Arc;

use glam::Vec2;

use super::picture::SpritePicture;
use super::shader::Shader;
use crate::asset::surface::Blend;
pub(crate) use crate::document::Units;
use crate::document::{Color, Dissolve, Facing, Keyed};

/// The fields that billboards, points and particles share.
#[derive(Clone)]
pub(crate) struct Look {
    pub picture: SpritePicture,
    pub color: Keyed<Color>,
    pub intensity: Keyed<f64>,
    pub units: Units,
    pub anchor: Option<Vec2>,
    pub blend: Blend,
    /// In picture heights, for `Blend::Distort`.
    pub distortion: Keyed<f64>,
    pub dissolve: Option<Box<Dissolve>>,
    pub facing: Facing,
    pub is_lit: bool,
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
    pub is_lit: bool,
    pub features: SpriteFeatures,
}

/// What any member of a class uses. Its program leaves the rest out.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct SpriteFeatures {
    pub soft_edges: bool,
    pub flat: bool,
    pub dissolve: bool,
    pub crossfade: bool,
    pub ribbons: bool,
}
