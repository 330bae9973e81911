//! Billboards, points, particles and the segments of ribbons as the one kind of record that the GPU draws.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::View;
use crate::asset::surface::Blend;
use crate::base::color::Color16;
use crate::scene::object::Facing;
use crate::scene::picture::PictureKind;
use crate::scene::sprite::{Look, Units};

/// The order of the fields is that of the attributes in `sprite.vert`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sprite {
    /// Relative to the eye.
    pub position: Vec3,
    pub size: Vec2,
    /// Radians.
    pub angle: f32,
    /// A particle's age over its lifetime.
    pub life: f32,
    pub anchor: Vec2,
    pub intensity: f32,
    /// The distance from what is opaque over which it fades.
    pub soft: f32,
    pub color: Color16,
    /// `Shown::value`.
    pub picture: u32,
    pub style: Style,
    /// The number of the point or particle.
    pub index: u32,
    /// The frame of each of its shader's varying textures.
    pub choices: [u16; 4],
    /// In the list's `Details`: that of its look, or of a ribbon's segment.
    pub row: u32,
    /// These two run from 0 to 65535: the share that is dissolved, and that of the next frame.
    pub dissolved: u16,
    pub fade: u16,
    /// A position in `Scene::sprite_classes`.
    pub class: u32,
}

impl Sprite {
    pub fn object(&self) -> usize {
        self.style.field(Style::OBJECT) as usize
    }

    pub fn is_nearest(&self) -> bool {
        self.style.field(Style::NEAREST) != 0
    }

    /// Whether it is a shape in an upright square about its position, as a GL point is.
    pub(super) fn is_plain_square(&self) -> bool {
        const ROUND: [PictureKind; 3] = [PictureKind::Circle, PictureKind::Soft, PictureKind::Ring];

        let kind = self.style.field(Style::KIND);
        let is_shape = kind >= PictureKind::Square as u32;
        let is_round = ROUND.iter().any(|round| *round as u32 == kind);

        is_shape
            && self.row == 0
            && self.size.x == self.size.y
            && (self.angle == 0.0 || is_round)
            && self.anchor == Vec2::splat(0.5)
            && self.style.field(Style::MIRRORS) == 0
            && self.style.field(Style::FACING) == Facing::Screen as u32
    }

    /// From its position to its farthest corner, in the world.
    pub(super) fn radius(&self, view: &View, depth: f64) -> f64 {
        let corner = self.size * self.anchor.abs().max((1.0 - self.anchor).abs());
        let radius = corner.as_dvec2().length();
        if self.style.field(Style::IN_PIXELS) != 0 {
            radius / view.picture_pixels_per_unit(depth).abs()
        } else {
            radius
        }
    }

    pub(super) fn height_in_pixels(&self, view: &View, depth: f64) -> f32 {
        if self.style.field(Style::IN_PIXELS) != 0 {
            self.size.y * view.pixel_scale as f32
        } else {
            self.size.y * view.pixels_per_unit(depth) as f32
        }
    }
}

/// A sprite's small numbers and switches in one word, as `sprite.glsl` reads them.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Style(u32);

impl Style {
    const OBJECT: u32 = (1 << 18) - 1;
    const KIND: u32 = 0b1111 << 18;
    const FACING: u32 = 0b11 << 22;
    const IN_PIXELS: u32 = 1 << 24;
    const ADDITIVE: u32 = 1 << 25;
    const NEAREST: u32 = 1 << 26;
    const PICKABLE: u32 = 1 << 27;
    const MIRRORS: u32 = 0b11 << 28;
    const SEGMENT: u32 = 1 << 30;

    pub(super) fn new(object: usize, is_pickable: bool, look: &Look) -> Self {
        Self(0)
            .with(Self::OBJECT, object as u32)
            .with(Self::IN_PIXELS, (look.units == Units::Pixels).into())
            .with(Self::ADDITIVE, (look.blend == Blend::Additive).into())
            .with(Self::FACING, look.facing as u32)
            .with(Self::NEAREST, look.nearest.into())
            .with(Self::PICKABLE, is_pickable.into())
    }

    pub(super) fn showing(self, kind: PictureKind) -> Self {
        self.with(Self::KIND, kind as u32)
    }

    /// A light looks many ways at once, so what would lie in its view plane turns to it instead.
    pub(super) fn facing_lamp(self) -> Self {
        if self.field(Self::FACING) == Facing::Screen as u32 {
            self.facing(Facing::Camera)
        } else {
            self
        }
    }

    /// Of a ribbon.
    pub(super) fn for_segment(self) -> Self {
        self.with(Self::SEGMENT, 1)
    }

    fn facing(self, facing: Facing) -> Self {
        self.with(Self::FACING, facing as u32)
    }

    /// `axes` has a bit for X, and then one for Y.
    pub(super) fn mirrored(self, axes: u32) -> Self {
        self.with(Self::MIRRORS, axes)
    }

    fn with(self, mask: u32, value: u32) -> Self {
        Self((self.0 & !mask) | (value << mask.trailing_zeros()))
    }

    fn field(self, mask: u32) -> u32 {
        (self.0 & mask) >> mask.trailing_zeros()
    }
}
