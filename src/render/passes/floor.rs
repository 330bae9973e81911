//! The soft shadow on the unseen floor of a studio.

use glam::DAffine3;

use super::shadows::draw_depth;
use crate::base::error::Outcome;
use crate::draws::DrawList;
use crate::draws::shadows::{self, Floor};
use crate::gl::{
    DrawCall, DrawMode, Filtering, Framebuffer, Pipeline, Sampling, TexelFormat, TextureLayout,
};
use crate::render::device::Device;
use crate::render::keys::ScreenKey;
use crate::render::targets::Canvas;

pub(in crate::render) struct FloorShadow {
    /// How much of the sky is hidden from each point of the floor.
    hidden: Framebuffer,
    /// Of what stood on the floor when that was worked out.
    signature: u128,
    /// From its UVs to the world.
    transform: DAffine3,
}

impl FloorShadow {
    /// Makes the device's shadow the one that `list` needs. Returns 1 if it had to be drawn.
    pub fn update(device: &Device, list: &DrawList) -> Outcome<usize> {
        let kept = device.floor.take();
        let Some(floor) = Floor::new(list.world) else {
            return Ok(0);
        };

        let casters = DrawList::of_casters(list.world, &floor.view, &floor.casters);
        let signature = shadows::signature(&casters, device.load);
        let kept = kept.filter(|kept| kept.signature == signature);
        let drawn = usize::from(kept.is_none());

        let shadow = match kept {
            Some(kept) => kept,
            None => Self::new(device, &casters, signature)?,
        };
        device.floor.replace(Some(shadow));
        Ok(drawn)
    }

    fn new(device: &Device, casters: &DrawList, signature: u128) -> Outcome<Self> {
        let view = casters.view;
        let heights = Canvas::new(&device.gl, view.size, TextureLayout::PLAIN, &[])?;
        draw_depth(device, casters, &heights)?;

        let hidden = Framebuffer::new(
            &device.gl,
            view.size,
            TextureLayout::PLAIN,
            &[TexelFormat::RgFloat],
        )?;
        let program = device.screen_program(casters.world.scene, ScreenKey::FloorShadow)?;
        let uniforms = program.select();
        if let Some(depth) = &heights.framebuffer.depth {
            let sampler = device
                .resources
                .sampler(Sampling::clamped(Filtering::Nearest))?;
            uniforms.texture("sv_heights", depth, Some(&sampler));
        }
        uniforms
            .set("sv_side", view.size[0] as f32)
            .draw(&DrawCall::covering(&hidden));

        let axes = view.axes * view.camera.height_at(0.0);
        let corner = view.eye() - (axes.x_axis + axes.y_axis) / 2.0;
        Ok(Self {
            hidden,
            signature,
            transform: DAffine3::from_mat3_translation(axes, corner),
        })
    }

    /// Darkens what is behind the floor. From below it is not seen.
    pub(super) fn draw(
        &self,
        device: &Device,
        list: &DrawList,
        target: &Framebuffer,
    ) -> Outcome<()> {
        let view = list.view;
        let eye_to_clip = view.eye_to_clip();
        let sampler = device.resources.sampler(Sampling::BILINEAR)?;

        let covering = DrawCall::covering(target);
        let call = DrawCall {
            pipeline: Pipeline {
                tests_depth: true,
                clamps_depth: true,
                blends: true,
                culls_back: true,
                ..covering.pipeline
            },
            mode: DrawMode::Strip,
            vertices: 4,
            ..covering
        };
        device
            .screen_program(list.world.scene, ScreenKey::Floor)?
            .select()
            .texture("sv_hidden", &self.hidden.colors[0], Some(&sampler))
            .set("sv_blur", 0.5 / self.hidden.size[0] as f32)
            .set(
                "sv_to_clip",
                eye_to_clip.as_mat4() * list.relative_to_eye(self.transform),
            )
            .draw(&call);
        Ok(())
    }
}
