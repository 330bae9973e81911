//! What only some sprites and meshes need, in one table that their vertex shaders read.
//!
//! A sprite's record stays small that way. `details.glsl` reads the texels that are written here.

use bytemuck::Pod;
use glam::{DAffine3, DMat4, Vec2, Vec4};
use rustc_hash::FxHashMap;

use crate::asset::model::rig::{Pose, RigPart};
use crate::asset::surface::Blend;
use crate::document::Playhead;
use crate::scene::dissolve::Dissolve;
use crate::scene::object::Facing;
use crate::scene::sprite::Look;

pub(crate) type Texel = [u32; 4];

/// Row 0 is the look of every sprite that needs none. It is left out while there is no other.
#[derive(Default)]
pub(crate) struct Details {
    pub texels: Vec<Texel>,
    /// By object: the row of its first joint, and that of its first morph weight.
    poses: FxHashMap<usize, [u32; 2]>,
}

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
        if self.texels.is_empty() {
            self.texels.resize(Self::LOOK_TEXELS, Texel::default());
        }
        self.texels.len() as u32
    }

    /// Returns the row of the first. A record is a whole number of texels.
    pub(super) fn add(&mut self, records: &[impl Pod]) -> u32 {
        let row = self.next_row();
        self.texels.extend_from_slice(bytemuck::cast_slice(records));
        row
    }

    /// A joint is the first three rows of its matrix, and a weight the x of a texel.
    pub(super) fn add_pose(&mut self, object: usize, pose: &Pose) {
        let joints = self.next_row();
        for joint in &pose.joints {
            let matrix = DMat4::from(*joint).as_mat4();
            self.add(&[0, 1, 2].map(|row| matrix.row(row)));
        }

        let weights = Vec::from_iter(pose.weights.iter().map(|weight| Vec4::X * *weight));
        let weights = self.add(&weights);
        self.poses.insert(object, [joints, weights]);
    }

    /// Where the joints and the weights of one part of an object start.
    pub fn pose_rows(&self, object: usize, part: &RigPart) -> [u32; 2] {
        let [joints, weights] = self.poses.get(&object).copied().unwrap_or_default();
        [
            joints + 3 * part.joints.start as u32,
            weights + part.weights.start as u32,
        ]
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
