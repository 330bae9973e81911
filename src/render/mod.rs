//! From a `World` and a `View` to a picture, or to what lies under a pixel.
//!
//! The renderer keeps only what is on the GPU. It knows no viewer, selection or clock: whatever
//! decides a picture comes in with the call. `Renderer::draw_list` is the sequence of the passes.

mod artist;
mod cloud;
mod deformation;
mod device;
mod keys;
mod pages;
mod painter;
mod passes;
mod prepare;
mod programs;
mod resources;
mod table;
mod targets;
mod uniforms;

use device::Device;
use glam::Vec4;
use image::RgbaImage;
use painter::ObjectFilter;
pub(crate) use passes::index::{Intersection, id_color};
use passes::{
    BloomPass, ColorPass, DistortPass, FinishPass, FloorShadow, IndexPass, OutlinePass, ShadowMaps,
    index,
};
use prepare::InUse;
use targets::{Fineness, Targets};

use crate::base::color;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Outcome;
use crate::draws::{DrawList, View};
use crate::gl::{Framebuffer, Gl};
use crate::scene::object::Body;
use crate::world::World;

/// What the colour and the alpha of a transparent picture mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Alpha {
    /// Straight, for blending in linear light.
    #[default]
    Linear,
    /// Straight, for blending the sRGB levels as they are.
    Srgb,
    /// The sRGB levels of the picture on black. Alpha is what it covers, so added light has none.
    Premultiplied,
}

/// How a picture is finished.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Finish {
    /// Leaves the background out.
    pub transparent: bool,
    pub alpha: Alpha,
    /// Shows transparency as a checkerboard, since a window has no alpha.
    pub checkerboard: bool,
    /// The object that gets a line around it and its descendants.
    pub outlined: Option<usize>,
    /// Leaves emitters out of that. A line around each particle hides what is being tuned.
    pub spares_particles: bool,
    /// Draws a grid on the plane y = 0.
    pub grid: bool,
}

/// What one picture took.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    /// Of the colour pass, and of what distorts.
    pub draw_calls: usize,
    /// Those that had to be drawn, and were not kept from an earlier picture.
    pub shadow_maps: usize,
    pub particles: usize,
    pub triangles: u64,
}

pub(crate) struct Renderer {
    device: Device,
    fineness: Fineness,
    in_use: InUse,
    /// Whether no picture has been drawn of the scene last accepted.
    has_new_scene: bool,
    /// Those of the picture last drawn.
    targets: Option<Targets>,
}

impl Renderer {
    /// The warning is for a number of samples that the driver cannot give.
    pub fn new(gl: Gl, samples: u32) -> Outcome<(Self, Option<Diagnostic>)> {
        let most = gl.limits().samples;
        let warning = (samples > most).then(|| {
            Diagnostic::warning(format!(
                "this driver has at most {most} samples, so --msaa {samples} draws with {most}"
            ))
        });

        let renderer = Self {
            device: Device::new(gl)?,
            fineness: Fineness {
                samples: samples.min(most),
                supersample: 1,
            },
            in_use: InUse::default(),
            has_new_scene: false,
            targets: None,
        };
        Ok((renderer, warning))
    }

    /// Draws pictures `factor` times as large from now on, and averages them. Picks and the index
    /// picture stay as they are. The warning is for a driver that cannot widen lines so much.
    pub fn supersample(&mut self, factor: u32) -> Option<Diagnostic> {
        self.fineness.supersample = factor;
        self.device.programs.set_supersampled(factor > 1);
        self.targets = None;

        let widest = self.gl().limits().line_width;
        (factor > widest).then(|| {
            Diagnostic::warning(format!(
                "this driver's lines are at most {widest} wide, so --supersample {factor} makes \
                 lines and wireframes fainter"
            ))
        })
    }

    pub fn gl(&self) -> &Gl {
        &self.device.gl
    }

    /// Makes the targets for a picture of this size now, while there is nothing else to do.
    pub fn reserve(&mut self, size: [u32; 2]) -> Outcome<()> {
        Targets::reuse_or_make(&mut self.targets, &self.device.gl, size, self.fineness)?;
        self.gl().check()
    }

    /// The world's scene must be the one last accepted, here and in the other calls that draw.
    pub fn draw(&mut self, world: &World, view: &View, finish: Finish) -> Outcome<Counts> {
        let fine_view = view.supersampled(self.fineness.supersample);
        let list = self.list_draws(world, &fine_view);
        let drawn = self.draw_list(&list, finish).and_then(|counts| {
            self.draw_outline(&list, view, finish)?;
            Ok(counts)
        });

        // Asking for errors makes a GPU's driver wait, so most frames leave it to `wait`.
        if drawn.is_err() || std::mem::take(&mut self.has_new_scene) {
            self.gl().check()?;
        }
        drawn
    }

    /// Waits until all is drawn, and reports what the driver could not do.
    pub fn wait(&self) -> Outcome<()> {
        self.gl().finish();
        self.gl().check()
    }

    fn draw_list(&mut self, list: &DrawList, finish: Finish) -> Outcome<Counts> {
        let device = &self.device;
        let size = list.view.picture_size();
        let targets = Targets::reuse_or_make(&mut self.targets, &device.gl, size, self.fineness)?;

        let shadow_maps = ShadowMaps::update(device, list)? + FloorShadow::update(device, list)?;

        let air = &list.world.air;
        let background = if finish.transparent {
            Vec4::ZERO
        } else {
            color::premultiply(air.background)
        };
        let shows_sky = !finish.transparent && air.has_backdrop();
        let color_pass = ColorPass {
            targets,
            background,
            shows_sky,
            shows_grid: finish.grid,
        };
        let mut draw_calls = color_pass.run(device, list)?;

        let mut shifts = None;
        if !list.distorting.draws.is_empty() {
            let canvas = targets.shifts(&device.gl)?;
            let distort_pass = DistortPass {
                scene: &targets.scene.framebuffer,
                canvas,
            };
            draw_calls += distort_pass.run(device, list)?;
            shifts = Some(distort_pass);
        }

        let samples = targets.scene.color();
        let mut glow = None;
        if let Some(bloom) = air.bloom {
            let bloom_pass = BloomPass {
                samples,
                shifts,
                levels: targets.bloom(&device.gl)?,
                bloom,
            };
            glow = Some(bloom_pass.run(device, list.world)?);
        }

        let finish_pass = FinishPass {
            samples,
            shifts,
            glow,
            target: &targets.picture,
            alpha: (background.w < 1.0 && !shows_sky).then_some(finish.alpha),
            checkerboard: finish.checkerboard,
        };
        finish_pass.run(device, list.world)?;

        Ok(Counts {
            draw_calls,
            shadow_maps,
            particles: list.world.particle_count(),
            triangles: list.world.triangle_count(),
        })
    }

    /// Over the picture that has just been drawn from `list`. The line is in the pixels of that
    /// picture, which `view` has.
    fn draw_outline(&self, list: &DrawList, view: &View, finish: Finish) -> Outcome<()> {
        let (Some(object), Some(targets)) = (finish.outlined, &self.targets) else {
            return Ok(());
        };
        let device = &self.device;
        let scene = list.world.scene;

        let needs_own_list = finish.spares_particles || view.size != list.view.size;
        let own_list = needs_own_list.then(|| {
            let family = object..scene.objects[object].end;
            let tuning = painter::tuning(device.gl.limits(), view.size);
            DrawList::of_some(list.world, view, tuning, |number| {
                let is_emitter = matches!(scene.objects[number].body, Body::Emitter(_));
                family.contains(&number) && !(finish.spares_particles && is_emitter)
            })
        });

        let canvas = targets.index(&device.gl)?;
        let selected = ObjectFilter::family(scene, object);
        IndexPass::whole(canvas, selected).run(device, own_list.as_ref().unwrap_or(list))?;

        let outline_pass = OutlinePass {
            index: canvas.color(),
            target: &targets.picture,
        };
        outline_pass.run(device, scene)
    }

    /// The picture last drawn.
    pub fn picture(&self) -> Option<&Framebuffer> {
        self.targets.as_ref().map(|targets| &targets.picture)
    }

    /// A copy of the picture last drawn, which is empty before the first.
    pub fn read_picture(&self) -> Outcome<RgbaImage> {
        let Some(picture) = self.picture() else {
            return Ok(RgbaImage::default());
        };
        let [width, height] = picture.size;
        let bytes = picture.read(0);
        self.gl().check()?;
        Ok(RgbaImage::from_raw(width, height, bytes).unwrap_or_default())
    }

    /// Each pickable object in its `id_color`, on black.
    pub fn index_picture(&mut self, world: &World, view: &View) -> Outcome<RgbaImage> {
        let list = self.list_draws(world, view);
        let gl = &self.device.gl;
        let targets = Targets::reuse_or_make(&mut self.targets, gl, view.size, self.fineness)?;

        ShadowMaps::update_for_picks(&self.device, &list)?;
        let picture = index::picture(&self.device, &list, targets.index(gl)?);
        gl.check().and(picture)
    }

    /// What is drawn at a pixel, counted from the top left.
    pub fn intersection_at(
        &self,
        world: &World,
        view: &View,
        pixel: [u32; 2],
    ) -> Outcome<Option<Intersection>> {
        targets::check_picture_size(self.gl(), view.size)?;
        let list = self.list_draws(world, view);
        ShadowMaps::update_for_picks(&self.device, &list)?;
        index::intersection_at(&self.device, &list, pixel)
    }

    fn list_draws<'a>(&self, world: &'a World, view: &'a View) -> DrawList<'a> {
        DrawList::new(world, view, painter::tuning(self.gl().limits(), view.size))
    }
}

#[cfg(test)]
mod tests;
