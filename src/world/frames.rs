//! Which frames of its flipbooks a billboard, point or particle shows.

use crate::base::random;
use crate::scene::Scene;
use crate::scene::picture::{Moment, SpritePicture};
use crate::scene::shader::Shader;
use crate::scene::sprite::Look;

/// The default is right for a look that does not vary.
#[derive(Clone, Copy, Default)]
pub(crate) struct FrameChoice {
    /// The frame of its own picture.
    pub picture: u32,
    /// The frame of each of its shader's varying textures.
    pub textures: [u16; 4],
    /// The share of its picture's next frame that is mixed in, from 0 to 65535.
    pub fade: u16,
}

impl FrameChoice {
    /// `picture` is the look's, or a point's own.
    pub fn at(moment: Moment, scene: &Scene, look: &Look, picture: &SpritePicture) -> Self {
        let mut textures = [0; 4];
        if let Some(shader) = shader_of(scene, look) {
            let slots = textures.iter_mut().zip(0..);
            for ((frame, number), texture) in slots.zip(shader.varying_pictures()) {
                // Each texture makes a random choice of its own.
                let seed = random::mix(!moment.seed, number);
                *frame = texture.frame_number(Moment { seed, ..moment }) as u16;
            }
        }

        let (frame, fade) = picture.frame_and_fade(moment);
        Self {
            picture: frame as u32,
            fade: (fade * f64::from(u16::MAX)).round() as u16,
            textures,
        }
    }

    /// Whether two sprites with this look may show different frames.
    pub(super) fn varies(scene: &Scene, look: &Look) -> bool {
        let has_varying_texture = |shader: &Shader| shader.varying_pictures().next().is_some();
        look.picture.varies() || shader_of(scene, look).is_some_and(has_varying_texture)
    }
}

fn shader_of<'a>(scene: &'a Scene, look: &Look) -> Option<&'a Shader> {
    scene.sprite_classes[look.class].shader.as_deref()
}
