//! The one draw path: the shadow, colour and index passes all walk a `DrawList` here.

mod copies;
mod meshes;
mod pacer;
mod pixel_art;
mod runs;
mod shadertoy;
mod sprites;

use std::ops::Range;
use std::rc::Rc;

use pacer::Pacer;
pub(super) use runs::{Runs, Split};
use rustc_hash::FxHashSet;
use sprites::Uploaded;
pub(super) use sprites::tuning;

use super::artist::texture_uniform;
use super::device::Device;
use super::keys::{Conditions, PassKind, ProgramKey};
use super::targets::Canvas;
use crate::asset::texture::Texture;
use crate::base::error::Outcome;
use crate::document::Playhead;
use crate::draws::{Draw, DrawList, Layer};
use crate::gl::{DrawCall, Filtering, GpuTexture, Pipeline, Program, Sampling, Uniforms, WrapMode};
use crate::scene::Scene;
use crate::scene::picture::{Moment, Shown};
use crate::scene::shader::{Shader, ShaderTexture};

/// Which objects a pass draws.
pub(super) struct ObjectFilter {
    numbers: Range<usize>,
    only_pickable: bool,
}

impl ObjectFilter {
    pub fn all(scene: &Scene) -> Self {
        Self {
            numbers: 0..scene.objects.len(),
            only_pickable: false,
        }
    }

    pub fn pickable(scene: &Scene) -> Self {
        Self {
            only_pickable: true,
            ..Self::all(scene)
        }
    }

    /// An object and its descendants.
    pub fn family(scene: &Scene, object: usize) -> Self {
        Self {
            numbers: object..scene.objects[object].end,
            only_pickable: false,
        }
    }

    fn admits(&self, scene: &Scene, object: usize) -> bool {
        self.numbers.contains(&object) && (!self.only_pickable || scene.objects[object].pickable)
    }

    /// As `sprite.vert` takes it, since one batch may hold the sprites of many objects.
    fn as_uniform(&self) -> [u32; 3] {
        let Range { start, end } = self.numbers;
        [start as u32, end as u32, self.only_pickable.into()]
    }
}

/// Makes the draw calls of one pass.
pub(super) struct Painter<'a> {
    device: &'a Device,
    list: &'a DrawList<'a>,
    canvas: &'a Canvas,
    pass: PassKind,
    conditions: Conditions,
    /// What glass shows through itself, once that has been drawn.
    behind: Option<&'a GpuTexture>,
    /// The list's, once a draw has needed them.
    details: Option<Rc<GpuTexture>>,
    objects: ObjectFilter,
    /// Where the canvas lies in the picture, from its bottom left.
    corner: [u32; 2],
    split: Split,
    /// The programs that have been given this pass's camera and lights.
    up_to_date: FxHashSet<ProgramKey>,
    pacer: Pacer,
    draw_calls: usize,
}

impl<'a> Painter<'a> {
    pub fn new(
        device: &'a Device,
        list: &'a DrawList<'a>,
        canvas: &'a Canvas,
        pass: PassKind,
        objects: ObjectFilter,
        corner: [u32; 2],
    ) -> Self {
        Self {
            device,
            list,
            canvas,
            pass,
            conditions: Conditions::of(list.world),
            behind: None,
            details: None,
            objects,
            corner,
            split: Split::Whole,
            up_to_date: FxHashSet::default(),
            pacer: Pacer::new(device.gl.clone()),
            draw_calls: 0,
        }
    }

    pub fn splitting(self, split: Split) -> Self {
        Self { split, ..self }
    }

    pub fn look_through_to(&mut self, behind: &'a GpuTexture) {
        self.behind = Some(behind);
    }

    pub fn draw_calls(&self) -> usize {
        self.draw_calls
    }

    /// Covers the picture, tests and writes depth, and does not blend.
    pub fn solid_pipeline(&self) -> Pipeline {
        let [x, y] = self.corner.map(|at| at as i32);
        let [width, height] = self.list.view.size.map(|side| side as i32);
        Pipeline {
            viewport: [-x, -y, width, height],
            tests_depth: true,
            writes_depth: true,
            line_width: self
                .list
                .view
                .pixel_scale
                .min(self.device.gl.limits().line_width),
            ..Pipeline::default()
        }
    }

    /// Keeps the depth of what has been drawn so far, if any sprites fade against it.
    pub fn keep_opaque_depth(&self) -> Outcome<()> {
        let classes = &self.scene().sprite_classes;
        if classes.iter().any(|class| class.features.soft_edges) {
            self.canvas.copy_depth(&self.device.gl)?;
        }
        Ok(())
    }

    pub fn draw_layer(&mut self, layer: &Layer, pipeline: Pipeline) -> Outcome<()> {
        let mut uploaded = Uploaded::default();
        for draw in &layer.draws {
            match draw {
                Draw::Mesh {
                    object,
                    body,
                    part,
                    half,
                } => {
                    if self.shows(*object) {
                        self.draw_mesh(*object, body, part, *half, pipeline)?;
                    }
                }
                Draw::Copies(copies) if self.pass == PassKind::Index => {
                    for &(object, body, part) in copies {
                        if self.shows(object) {
                            self.draw_mesh(object, body, part, None, pipeline)?;
                        }
                    }
                }
                Draw::Copies(copies) => self.draw_copies(copies, pipeline)?,
                Draw::MeshParticles {
                    object,
                    body,
                    part,
                    instances,
                } => {
                    if self.shows(*object) {
                        self.draw_mesh_particles(*object, body, part, *instances, pipeline)?;
                    }
                }
                Draw::Cloud {
                    points,
                    first,
                    form,
                } => {
                    if self.shows(first.object()) {
                        self.draw_cloud(points, first, *form, pipeline)?;
                    }
                }
                Draw::Sprites {
                    range,
                    form,
                    variant,
                } => {
                    let program = (*form, *variant);
                    self.draw_sprites(layer, &mut uploaded, range.clone(), program, pipeline)?;
                }
            }
        }
        Ok(())
    }

    fn scene(&self) -> &'a Scene {
        self.list.world.scene
    }

    fn shows(&self, object: usize) -> bool {
        self.objects.admits(self.scene(), object)
    }

    fn program(&self, key: ProgramKey, shader: Option<&Shader>) -> Outcome<Rc<Program>> {
        self.device
            .programs
            .get(&self.scene().builtins, key, shader)
    }

    /// Selects `program`, with the camera, the lights and the sprite pictures.
    fn select<'p>(&mut self, program: &'p Program, key: ProgramKey) -> Outcome<Uniforms<'p>> {
        // This comes first, as writing a texture binds it.
        if self.details.is_none() && !self.list.details.texels.is_empty() {
            self.details = Some(self.device.upload_details(&self.list.details)?);
        }

        let uniforms = program.select();
        if self.up_to_date.insert(key) {
            self.set_frame_uniforms(&uniforms);
        }

        // A program keeps its numbers, but texture units are shared by all programs.
        if let Some(pages) = &self.device.pages {
            uniforms.texture("sv_pages", &pages.array, None);
            uniforms.texture("sv_cells", &pages.table, None);
        }
        if let Some(depth) = self.canvas.opaque_depth() {
            uniforms.texture("sv_opaque_depth", depth, None);
        }
        if let Some(details) = &self.details {
            uniforms.texture("sv_details", details, None);
        }
        if let Some(lights) = key.lights() {
            self.bind_light(&uniforms, lights.has_shadows())?;
        }
        Ok(uniforms)
    }

    /// The textures that light a mesh or a sprite.
    fn bind_light(&self, uniforms: &Uniforms, has_shadows: bool) -> Outcome<()> {
        let resources = &self.device.resources;
        if let Some(surroundings) = &self.list.world.air.surroundings {
            let cube = &resources.environment(surroundings.light)?.reflections;
            let sampler = resources.sampler(Sampling::TRILINEAR)?;
            uniforms
                .texture("sv_environment", cube, Some(&sampler))
                .set("sv_environment_side", cube.size[0] as f32);
        }
        if let Some(behind) = self.behind {
            let sampler = resources.sampler(Sampling::TRILINEAR)?;
            uniforms.texture("sv_behind", behind, Some(&sampler));
        }
        if has_shadows && let Some(maps) = &*self.device.shadows.borrow() {
            maps.give_to(uniforms, self.device)?;
        }
        Ok(())
    }

    /// For an image that repeats or lies on a mesh.
    fn filtering(&self, nearest: bool) -> Filtering {
        if nearest {
            return Filtering::Nearest;
        }
        let most = self.device.gl.limits().anisotropy;
        Filtering::Trilinear {
            anisotropy: self.conditions.anisotropy.min(most),
        }
    }

    fn set_frame_uniforms(&self, uniforms: &Uniforms) {
        let DrawList {
            world,
            view,
            lights,
            ..
        } = self.list;
        let projection = view.projection();
        let eye_to_clip = view.eye_to_clip();

        uniforms
            .set("u_time", world.time as f32)
            .set("u_resolution", view.picture_size().map(|side| side as f32))
            .set("sv_pixel_scale", view.pixel_scale as f32)
            .set("u_camera", view.eye().as_vec3())
            .set("sv_axes", view.axes.as_mat3())
            .set("sv_projection", projection.as_mat4())
            .set("sv_eye_to_clip", eye_to_clip.as_mat4())
            .set("sv_pixel_offset", self.corner.map(|at| at as f32))
            .set("sv_filter", self.objects.as_uniform())
            .set("sv_ambient", world.air.ambient)
            .set_all("sv_light_places", &lights.places)
            .set_all("sv_light_colors", &lights.colors)
            .set_all("sv_light_cones", &lights.cones)
            .set_all("sv_light_ranges", &lights.ranges);

        if let Some(surroundings) = &world.air.surroundings {
            uniforms
                .set("sv_environment_turn", surroundings.turn)
                .set("sv_environment_tint", surroundings.tint);
        }
        if let Some(fog) = world.air.fog {
            uniforms
                .set("sv_fog_color", fog.color)
                .set("sv_fog_range", [fog.start, fog.depth.recip()]);
        }
    }

    /// Gives an artist's shader its clock, uniforms and textures. Without a `moment` each flipbook
    /// is set to its first frame, and the sprites bring their own frame numbers to add to that.
    fn set_artists_uniforms(
        &self,
        uniforms: &Uniforms,
        shader: &Shader,
        playhead: Playhead,
        moment: Option<Moment>,
        nearest: bool,
    ) -> Outcome<()> {
        uniforms.set("u_time", playhead.time as f32);
        if shader.shadertoy_canvas().is_some() {
            self.set_shadertoy_inputs(uniforms, shader, playhead.time, nearest)?;
        }
        for uniform in &shader.uniforms {
            uniforms.set_numbers(&uniform.name, &shader.numbers_of(uniform, playhead));
        }

        for (number, (_, texture)) in shader.textures.iter().enumerate() {
            let name = texture_uniform(number);
            match texture {
                ShaderTexture::Picture(picture) => {
                    let frame = moment.map_or(0, |moment| picture.frame_number(moment));
                    uniforms.set(&name, picture_uniform(picture.frame(frame)));
                }
                ShaderTexture::Data(image) => self.set_data(uniforms, &name, image, nearest)?,
            }
        }
        Ok(())
    }

    /// Binds an image that repeats.
    fn set_data(
        &self,
        uniforms: &Uniforms,
        name: &str,
        image: &Texture,
        nearest: bool,
    ) -> Outcome<()> {
        let resources = &self.device.resources;
        let texture = resources.texture(image)?;
        let sampler = resources.sampler(Sampling {
            wrap: [WrapMode::Repeat; 2],
            filtering: self.filtering(nearest),
        })?;

        uniforms.texture(name, &texture, Some(&sampler));
        Ok(())
    }

    fn submit(&mut self, uniforms: &Uniforms, key: ProgramKey, mut call: DrawCall) {
        call.pipeline.alpha_to_coverage = key.uses_alpha_to_coverage();
        call.pipeline.multiplies = key.multiplies();
        self.draw_calls += 1;

        if !self.device.gl.limits().is_software {
            return uniforms.draw(&call);
        }

        // An artist's shader may read `gl_PrimitiveID`, which would start anew in each slice.
        let may_slice = key.artists_shader().is_none();
        self.pacer.draw(uniforms, call, may_slice);
    }
}

/// As `sv_tiled` takes it.
fn picture_uniform(shown: Shown) -> [u32; 2] {
    [shown.kind as u32, shown.value]
}
