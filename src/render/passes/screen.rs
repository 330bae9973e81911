//! The passes that run one shader over every pixel, once.

use glam::Vec2;

use super::DistortPass;
use super::bloom::Glow;
use crate::base::error::Outcome;
use crate::gl::{DrawCall, Framebuffer, GpuTexture, Sampling};
use crate::render::Alpha;
use crate::render::device::Device;
use crate::render::keys::{FinishKey, ScreenKey};
use crate::scene::Scene;
use crate::world::World;

/// From several samples a pixel to one with mipmaps, still in linear light.
pub(super) struct ResolvePass<'a> {
    pub samples: &'a GpuTexture,
    pub target: &'a Framebuffer,
}

impl ResolvePass<'_> {
    pub fn run(self, device: &Device, scene: &Scene) -> Outcome<()> {
        let samples = self.samples.samples();
        device
            .screen_program(scene, ScreenKey::Resolve { samples })?
            .select()
            .texture("sv_samples", self.samples, None)
            .draw(&DrawCall::covering(self.target));

        self.target.colors[0].fill_mipmaps();
        Ok(())
    }
}

/// From the scene's samples to the picture as it is saved: exposure, glow, tone map, sRGB, dither.
pub(in crate::render) struct FinishPass<'a> {
    /// A whole number of times as large as the target.
    pub samples: &'a GpuTexture,
    /// The pass that has moved pixels, if any has.
    pub shifts: Option<DistortPass<'a>>,
    pub glow: Option<Glow<'a>>,
    pub target: &'a Framebuffer,
    /// None for an opaque picture.
    pub alpha: Option<Alpha>,
    pub checkerboard: bool,
}

impl FinishPass<'_> {
    pub fn run(self, device: &Device, world: &World) -> Outcome<()> {
        let atmosphere = &world.scene.atmosphere;
        let key = ScreenKey::Finish(FinishKey {
            samples: self.samples.samples(),
            supersample: self.samples.size[0] / self.target.size[0],
            is_shifted: self.shifts.is_some(),
            has_bloom: self.glow.is_some(),
            tonemap: atmosphere.tonemap,
            dither: atmosphere.dither,
            alpha: self.alpha,
            checkerboard: self.checkerboard,
        });
        let program = device.screen_program(world.scene, key)?;

        let uniforms = program.select();
        if let Some(shifts) = self.shifts {
            shifts.give_to(&uniforms);
        }
        if let Some(Glow { texture, pixels }) = self.glow {
            let sampler = device.resources.sampler(Sampling::BILINEAR)?;
            let covered = Vec2::from(texture.size.map(|side| (side * pixels) as f32));
            uniforms
                .texture("sv_glow", texture, Some(&sampler))
                .set("sv_glow_scale", covered.recip());
        }
        uniforms
            .texture("sv_samples", self.samples, None)
            .set("sv_exposure", world.air.exposure)
            .set("sv_height", self.target.size[1])
            .draw(&DrawCall::covering(self.target));
        Ok(())
    }
}

/// A line over the finished picture, around whatever an index pass has drawn.
pub(in crate::render) struct OutlinePass<'a> {
    pub index: &'a GpuTexture,
    pub target: &'a Framebuffer,
}

impl OutlinePass<'_> {
    pub fn run(self, device: &Device, scene: &Scene) -> Outcome<()> {
        device
            .screen_program(scene, ScreenKey::Outline)?
            .select()
            .texture("sv_index", self.index, None)
            .draw(&DrawCall::covering(self.target));
        Ok(())
    }
}
