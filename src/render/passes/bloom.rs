//! The glow round what is bright: a sum of blurs, each twice as wide as the one before.
//!
//! The light is halved in size again and again, and then doubled back while each level adds its
//! share. The shares come from the radius in pixels, so the glow looks the same at any size.

use glam::Vec2;

use super::DistortPass;
use crate::base::error::Outcome;
use crate::gl::{DrawCall, GpuTexture, Sampling};
use crate::render::device::Device;
use crate::render::keys::ScreenKey;
use crate::render::targets::BloomLevel;
use crate::world::{Bloom, World};

/// The glow as Gaussians: the deviation of each, in radii, and its share of the light.
const LOBES: [(f32, f32); 5] = [
    (0.125, 0.2),
    (0.25, 0.27),
    (0.5, 0.25),
    (1.0, 0.17),
    (2.0, 0.11),
];

/// The deviation of level n's blur is this times 2^n, in pixels, from the filters' variances.
const FIRST_DEVIATION: f32 = 1.8;

pub(in crate::render) struct BloomPass<'a> {
    pub samples: &'a GpuTexture,
    /// The pass that has moved pixels, if any has.
    pub shifts: Option<DistortPass<'a>>,
    /// At least two.
    pub levels: &'a [BloomLevel],
    pub bloom: Bloom,
}

/// The light to add to the picture.
pub(in crate::render) struct Glow<'a> {
    pub texture: &'a GpuTexture,
    /// Of the picture, along one of its texels.
    pub pixels: u32,
}

impl<'a> BloomPass<'a> {
    pub fn run(self, device: &Device, world: &World) -> Outcome<Glow<'a>> {
        let radius = self.bloom.radius * self.samples.size[1] as f32;
        let shares = shares(radius, self.levels.len());
        let coarsest = shares
            .iter()
            .rposition(|share| *share > 0.0)
            .unwrap_or(0)
            .max(1);
        // A level that adds nothing need not be drawn, unless its texels would show without it.
        let finest = usize::from(shares[0] == 0.0 && coarsest > 1);

        self.extract(device, world)?;
        let sampler = device.resources.sampler(Sampling::BILINEAR)?;
        let texel = |texture: &GpuTexture| Vec2::from(texture.size.map(|side| side as f32)).recip();

        let down = device.screen_program(world.scene, ScreenKey::BloomDown)?;
        for [finer, level] in self.levels[..=coarsest].array_windows() {
            let finer = &finer.light.colors[0];
            down.select()
                .texture("sv_finer", finer, Some(&sampler))
                .set("sv_texel", texel(finer))
                .draw(&DrawCall::covering(&level.light));
        }

        let up = device.screen_program(world.scene, ScreenKey::BloomUp)?;
        let mut coarser = &self.levels[coarsest].light.colors[0];
        let mut coarser_weight = shares[coarsest] * self.bloom.strength;
        for number in (finest..coarsest).rev() {
            let level = &self.levels[number];
            up.select()
                .texture("sv_own", &level.light.colors[0], None)
                .texture("sv_coarser", coarser, Some(&sampler))
                .set("sv_texel", texel(coarser))
                .set(
                    "sv_weights",
                    [shares[number] * self.bloom.strength, coarser_weight],
                )
                .draw(&DrawCall::covering(&level.glow));

            coarser = &level.glow.colors[0];
            coarser_weight = 1.0;
        }

        Ok(Glow {
            texture: coarser,
            pixels: 2 << finest,
        })
    }

    fn extract(&self, device: &Device, world: &World) -> Outcome<()> {
        let key = ScreenKey::BloomExtract {
            samples: self.samples.samples(),
            is_shifted: self.shifts.is_some(),
        };
        let program = device.screen_program(world.scene, key)?;

        let uniforms = program.select();
        if let Some(shifts) = self.shifts {
            shifts.give_to(&uniforms);
        }
        uniforms
            .texture("sv_samples", self.samples, None)
            .set("sv_exposure", world.air.exposure)
            .set("sv_threshold", self.bloom.threshold)
            .set("sv_last_pixel", self.samples.size.map(|side| side - 1))
            .draw(&DrawCall::covering(&self.levels[0].light));
        Ok(())
    }
}

/// The share of the glow that each of `count` levels gives. They add up to 1, and change smoothly
/// with `radius`, which is in pixels.
fn shares(radius: f32, count: usize) -> Vec<f32> {
    let last = count - 1;
    let mut shares = vec![0.0; count];
    for (deviation, share) in LOBES {
        let level = (deviation * radius / FIRST_DEVIATION)
            .log2()
            .clamp(0.0, last as f32);
        let finer = level as usize;
        shares[finer] += share * (1.0 - level.fract());
        shares[(finer + 1).min(last)] += share * level.fract();
    }
    shares
}
