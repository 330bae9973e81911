//! What only some sprites and meshes need, in one table that their vertex shaders read.
//!
//! A sprite's record stays small that way. `details.glsl` reads the texels that are written here.

use bytemuck::Pod;
use glam::{DAffine3, Vec2, Vec4};

use crate::asset::surface::Blend;
use crate::document::Playhead;
use crate::scene::dissolve::Dissolve;
use crate::scene::object::Facing;
use crate::scene::sprite::Look;

pub(crate) type Texel = [u32; 4];

/// Row 0 is the look of every sprite that needs none. It is left out while there is no other.
#[derive(Default)]
pub(crate) struct Details(pub Vec<Texel>);

/// How a ribbon lays its sprite across itself.
#[derive(Clone, Copy, Default)]
pub(super) struct Across {
    /// The v of its two sides.
    pub v: Vec2,
    pub repeats: bool,
}

impl Details {
    const LOOK_TEXELS: usize = 4;

    /// The row that the next record gets.
    pub fn next_row(&mut self) -> u32 {
        if self.0.is_empty() {
            self.0.resize(Self::LOOK_TEXELS, Texel::default());
        }
        self.0.len() as u32
    }

    /// Returns the row of the first. A record is a whole number of texels.
    pub(super) fn add(&mut self, records: &[impl Pod]) -> u32 {
        let row = self.next_row();
        self.0.extend_from_slice(bytemuck::cast_slice(records));
        row
    }

    /// The row of a sprite's look, which is 0 if it has nothing to tell.
    pub(super) fn sprite_look(
        &mut self,
        look: &Look,
        dissolves: bool,
        transform: &DAffine3,
        playhead: Playhead,
    ) -> u32 {
        let is_plain =
            look.facing != Facing::Flat && look.blend != Blend::Distort && look.dissolve.is_none();
        if is_plain && !dissolves {
            return 0;
        }
        self.look(look, Across::default(), transform, playhead)
    }

    pub(super) fn look(
        &mut self,
        look: &Look,
        across: Across,
        transform: &DAffine3,
        playhead: Playhead,
    ) -> u32 {
        let right = transform.matrix3.x_axis.normalize_or_zero().as_vec3();
        let up = -transform.matrix3.z_axis.normalize_or_zero().as_vec3();
        let dissolve = Dissolve::at(look.dissolve.as_deref(), playhead);

        let texels: [Vec4; Self::LOOK_TEXELS] = [
            right.extend(look.distortion.at(playhead) as f32),
            up.extend(dissolve.scale),
            dissolve.edge_color,
            Vec4::new(
                across.v.x,
                across.v.y,
                across.repeats.into(),
                dissolve.edge_width,
            ),
        ];
        self.add(&texels)
    }
}
