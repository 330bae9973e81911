//! The little that culling, sorting and batching need to know of a sprite.

use bytemuck::{Pod, Zeroable};

use super::footprint::{Footprint, Screen};
use super::sprite::Style;
use super::{Sprite, Tuning, View};
use crate::scene::sprite::SpriteClass;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Mark {
    pub depth: f32,
    pub footprint: Footprint,
    pub style: Style,
    /// Its class, and above that three switches.
    class_and_switches: u32,
}

impl Mark {
    const FITS_POINT: u32 = 1 << 31;
    const IS_SOFT: u32 = 1 << 30;
    const HAS_DETAILS: u32 = 1 << 29;

    pub fn class(&self) -> usize {
        (self.class_and_switches % Self::HAS_DETAILS) as usize
    }

    /// Whether a GL point gives the same picture as a quad.
    pub fn fits_point(&self) -> bool {
        self.class_and_switches & Self::FITS_POINT != 0
    }

    pub fn is_soft(&self) -> bool {
        self.class_and_switches & Self::IS_SOFT != 0
    }

    /// Whether it has a row in the list's `Details`.
    pub fn has_details(&self) -> bool {
        self.class_and_switches & Self::HAS_DETAILS != 0
    }
}

/// Makes the marks for one view.
pub(super) struct Marker<'a> {
    pub view: &'a View,
    pub screen: Screen,
    pub classes: &'a [SpriteClass],
    pub tuning: Tuning,
}

impl Marker<'_> {
    #[inline(always)]
    pub fn mark(&self, sprite: &Sprite) -> Mark {
        let shader = self.classes[sprite.class as usize].shader.as_ref();
        let is_placed = shader.is_some_and(|shader| shader.vertex.is_some());
        let footprint = if self.tuning.uses_footprints && !is_placed {
            self.screen.of_sprite(sprite)
        } else {
            self.screen.everywhere()
        };

        // One behind the near plane is not drawn, so its size does not count.
        let depth = self.view.depth(sprite.position.as_dvec3());
        let is_drawn = depth >= self.view.camera.near;
        let fits_point = self.fits_point(sprite, if is_drawn { depth } else { f64::INFINITY });

        let switch = |bit: u32, is_on: bool| bit * u32::from(is_on);
        Mark {
            depth: depth as f32,
            footprint,
            style: sprite.style,
            class_and_switches: sprite.class
                | switch(Mark::FITS_POINT, fits_point)
                | switch(Mark::IS_SOFT, sprite.soft > 0.0)
                | switch(Mark::HAS_DETAILS, sprite.row != 0),
        }
    }

    #[inline(always)]
    pub fn fits_point(&self, sprite: &Sprite, depth: f64) -> bool {
        let class = &self.classes[sprite.class as usize];
        self.tuning.largest_point > 0.0
            && class.shader.is_none()
            && !class.is_lit
            && sprite.is_plain_square()
            && sprite.height_in_pixels(self.view, depth) <= self.tuning.largest_point
    }
}
