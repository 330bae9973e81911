//! The environment as the background, wherever nothing opaque has been drawn.

use std::f64::consts::PI;

use glam::{DMat3, DVec3, Mat3};

use crate::base::error::Outcome;
use crate::draws::{DrawList, View};
use crate::gl::{DrawCall, Filtering, Framebuffer, Sampling, WrapMode};
use crate::render::device::Device;
use crate::render::keys::ScreenKey;
use crate::world::{Backdrop, Surroundings};

pub(super) struct SkyPass<'a> {
    pub surroundings: &'a Surroundings<'a>,
    pub backdrop: Backdrop,
    pub target: &'a Framebuffer,
}

impl SkyPass<'_> {
    pub fn run(self, device: &Device, list: &DrawList) -> Outcome<()> {
        let textures = device.resources.environment(self.surroundings.light)?;
        let is_panorama = textures.backdrop.is_some();
        let program = device.screen_program(list.world.scene, ScreenKey::Sky { is_panorama })?;

        let uniforms = program.select();
        if let Some(panorama) = &textures.backdrop {
            let sampler = device.resources.sampler(Sampling {
                wrap: [WrapMode::Repeat, WrapMode::Clamp],
                filtering: Filtering::Trilinear { anisotropy: 1 },
            })?;
            let texels_per_pixel = f64::from(panorama.size[1]) / PI * pixel_angle(list.view);
            uniforms
                .texture("sv_panorama", panorama, Some(&sampler))
                .set("sv_level", texels_per_pixel.log2().max(0.0) as f32);
        }

        let tint = match self.backdrop {
            Backdrop::Sky(colors) => colors,
            Backdrop::Image => self.surroundings.tint,
        };
        let mut call = DrawCall::covering(self.target);
        call.pipeline.tests_depth = true;
        uniforms
            .set("sv_ray", self.surroundings.turn * ray_matrix(list.view))
            .set("sv_tint", tint)
            .draw(&call);
        Ok(())
    }
}

/// In radians, in the middle of the picture. Without perspective all pixels look one way.
fn pixel_angle(view: &View) -> f64 {
    if view.is_perspective() {
        view.pixels_per_unit(1.0).recip()
    } else {
        0.0
    }
}

/// From a pixel, with a third part of 1, to the direction that it sees.
fn ray_matrix(view: &View) -> Mat3 {
    let step = pixel_angle(view);
    let [width, height] = view.size.map(f64::from);
    let corner = DVec3::new(-width / 2.0 * step, -height / 2.0 * step, -1.0);
    (view.axes * DMat3::from_cols(DVec3::X * step, DVec3::Y * step, corner)).as_mat3()
}
