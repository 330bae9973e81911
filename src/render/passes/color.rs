//! The scene's light.

use glam::Vec4;

use super::grid;
use super::screen::ResolvePass;
use super::sky::SkyPass;
use crate::base::error::Outcome;
use crate::draws::DrawList;
use crate::gl::Pipeline;
use crate::render::device::Device;
use crate::render::keys::PassKind;
use crate::render::painter::{ObjectFilter, Painter};
use crate::render::targets::Targets;

pub(in crate::render) struct ColorPass<'a> {
    pub targets: &'a Targets,
    /// Linear and premultiplied.
    pub background: Vec4,
    /// Whether a visible environment is drawn over that.
    pub shows_sky: bool,
    pub shows_grid: bool,
}

impl ColorPass<'_> {
    /// Returns the number of draw calls.
    pub fn run(self, device: &Device, list: &DrawList) -> Outcome<usize> {
        let canvas = &self.targets.scene;
        let target = &canvas.framebuffer;
        let kind = PassKind::Color {
            is_multisampled: canvas.color().samples() > 1,
        };
        let objects = ObjectFilter::all(list.world.scene);
        let mut painter = Painter::new(device, list, canvas, kind, objects, [0, 0]);

        let opaque = painter.solid_pipeline();
        let blended = Pipeline {
            blends: true,
            writes_depth: false,
            ..opaque
        };
        let on_top = Pipeline {
            tests_depth: false,
            ..blended
        };

        target.clear(self.background.to_array());
        painter.draw_layer(&list.opaque, opaque)?;

        if let Some(surroundings) = &list.world.air.surroundings
            && let Some(backdrop) = surroundings.backdrop.filter(|_| self.shows_sky)
        {
            let sky_pass = SkyPass {
                surroundings,
                backdrop,
                target,
            };
            sky_pass.run(device, list)?;
        }
        if let Some(floor) = &*device.floor.borrow() {
            floor.draw(device, list, target)?;
        }

        if list.has_transmission() {
            let behind = self.targets.behind(&device.gl)?;
            let resolve_pass = ResolvePass {
                samples: canvas.color(),
                target: behind,
            };
            resolve_pass.run(device, list.world.scene)?;
            painter.look_through_to(&behind.colors[0]);
            painter.draw_layer(&list.glass, opaque)?;
        }

        if self.shows_grid {
            grid::draw(device, list, target)?;
        }

        painter.keep_opaque_depth()?;
        for layer in &list.blended {
            painter.draw_layer(layer, blended)?;
        }
        painter.draw_layer(&list.on_top, on_top)?;

        Ok(painter.draw_calls())
    }
}
