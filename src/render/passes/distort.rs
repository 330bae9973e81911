//! Adds up how far `Distort` moves each pixel. The bloom and the finish then read the scene's
//! samples from where they have moved from, so the picture is shifted once and never copied.

use crate::base::error::Outcome;
use crate::draws::DrawList;
use crate::gl::{Framebuffer, Pipeline, Uniforms};
use crate::render::device::Device;
use crate::render::keys::PassKind;
use crate::render::painter::{ObjectFilter, Painter};
use crate::render::targets::Canvas;

#[derive(Clone, Copy)]
pub(in crate::render) struct DistortPass<'a> {
    /// For its depth.
    pub scene: &'a Framebuffer,
    pub canvas: &'a Canvas,
}

impl DistortPass<'_> {
    /// Returns the number of draw calls.
    pub fn run(self, device: &Device, list: &DrawList) -> Outcome<usize> {
        let kind = PassKind::Color {
            is_multisampled: false,
        };
        let objects = ObjectFilter::all(list.world.scene);
        let mut painter = Painter::new(device, list, self.canvas, kind, objects, [0, 0]);
        let pipeline = Pipeline {
            blends: true,
            writes_depth: false,
            ..painter.solid_pipeline()
        };

        self.canvas.framebuffer.clear([0.0; 4]);
        self.scene.copy_depth_to(&self.canvas.framebuffer);
        painter.keep_opaque_depth()?;
        painter.draw_layer(&list.distorting, pipeline)?;
        Ok(painter.draw_calls())
    }

    /// Binds what `samples.glsl` needs to shift the picture, once this has run.
    pub(super) fn give_to(self, uniforms: &Uniforms) {
        let colors = &self.canvas.framebuffer.colors;
        for (name, texture) in ["sv_shifts", "sv_haze_depths"].into_iter().zip(colors) {
            uniforms.texture(name, texture, None);
        }
        if let Some(depth) = &self.scene.depth {
            uniforms.texture("sv_sample_depths", depth, None);
        }
    }
}
