//! Billboards, points, particles and the segments of ribbons as the one kind of record that the GPU draws.

use std::f32::consts::SQRT_2;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec3A};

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
        self.style.object()
    }

    pub fn is_nearest(&self) -> bool {
        self.style.field(Style::NEAREST) != 0
    }

    /// Whether it is a shape in an upright square about its position, as a GL point is.
    #[inline(always)]
    pub(super) fn is_plain_square(&self) -> bool {
        const ROUND: [PictureKind; 3] = [PictureKind::Circle, PictureKind::Soft, PictureKind::Ring];

        let is_shape = self.style.field(Style::KIND) >= PictureKind::Square as u32;
        let is_round = ROUND.map(PictureKind::bit).iter().sum::<u32>() & self.style.kind_bit() != 0;

        is_shape
            && self.row == 0
            && self.size.x == self.size.y
            && (self.angle == 0.0 || is_round)
            && self.anchor == Vec2::splat(0.5)
            && self.style.field(Style::MIRRORS) == 0
            && self.style.faces(Facing::Screen)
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

    /// How far it may reach from its position along the view's axes, as `sprite.vert` draws it.
    /// `pixel` is the width that one of the finished picture has at its depth.
    #[inline(always)]
    pub(super) fn reach(&self, pixel: f32) -> Vec3A {
        // The most pixels that `sv_grow` makes of a tiny one, and that its soft edge adds.
        const GROWN_GLOW: f32 = 8.0;
        const GROWN: f32 = 4.5;
        const PADDING: f32 = 1.0;

        let is_glow = self.style.kind_bit() & (PictureKind::Glow.bit() | PictureKind::Flare.bit());
        let smallest = if is_glow != 0 { GROWN_GLOW } else { GROWN };
        let unit = if self.style.field(Style::IN_PIXELS) != 0 {
            pixel
        } else {
            1.0
        };
        let size = (self.size * unit).max(Vec2::splat(smallest * pixel));
        let corner = size * ((self.anchor - 0.5).abs() + 0.5) + PADDING * pixel;

        if self.style.is_segment() || !self.style.faces(Facing::Screen) {
            // The axes of a flat one need not be square to each other.
            Vec3A::splat(SQRT_2 * corner.length())
        } else if self.angle == 0.0 {
            corner.extend(0.0).into()
        } else {
            Vec2::splat(corner.length()).extend(0.0).into()
        }
    }

    #[inline(always)]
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

    pub(super) fn object(self) -> usize {
        self.field(Self::OBJECT) as usize
    }

    /// `PictureKind::bit` of what it shows.
    pub(super) fn kind_bit(self) -> u32 {
        1 << self.field(Self::KIND)
    }

    pub(super) fn faces(self, facing: Facing) -> bool {
        self.field(Self::FACING) == facing as u32
    }

    pub(super) fn is_segment(self) -> bool {
        self.field(Self::SEGMENT) != 0
    }

    pub(super) fn showing(self, kind: PictureKind) -> Self {
        self.with(Self::KIND, kind as u32)
    }

    /// A light looks many ways at once, so what would lie in its view plane turns to it instead.
    pub(super) fn facing_lamp(self) -> Self {
        if self.faces(Facing::Screen) {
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
