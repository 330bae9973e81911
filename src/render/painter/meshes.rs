//! Drawing a part of a mesh.

use glam::{DAffine3, DMat4, Mat2, Mat3, Vec2, Vec4};

use super::{Painter, picture_uniform};
use crate::asset::mesh::Topology;
use crate::asset::normals;
use crate::asset::surface::{Blend, Map, MinFilter, Role, Sampler, Shading, Surface, Wrap};
use crate::base::error::Outcome;
use crate::document::Playhead;
use crate::draws::{DrawList, Half, Instances};
use crate::gl::{
    DrawCall, DrawMode, Filtering, Pipeline, Sampling, TexelFilter, Uniforms, WrapMode,
};
use crate::render::keys::{MapSlot, MeshKey, PassKind, ProgramKey};
use crate::render::resources::MeshBuffers;
use crate::scene::material::Material;
use crate::scene::object::{MeshBody, MeshPart, RiggedPart};
use crate::scene::picture::Moment;

impl<'a> Painter<'a> {
    pub fn draw_mesh(
        &mut self,
        object: usize,
        body: &MeshBody,
        part: &MeshPart,
        half: Option<Half>,
        pipeline: Pipeline,
    ) -> Outcome<()> {
        // Where nothing blends, order is nothing, and the far half's turn serves for the whole.
        if half == Some(Half::Near) && !pipeline.blends {
            return Ok(());
        }
        let Self { device, list, .. } = *self;
        let material = &part.material;
        let key = ProgramKey::Mesh(MeshKey::new(part, self.conditions, self.pass));
        let program = self.program(key, material.shader.as_deref())?;
        let buffers = device.resources.mesh(&part.mesh)?;

        let transform = list.world.transforms[object];
        let model = list.relative_to_eye(transform * DAffine3::from_translation(body.origin));
        let normal_matrix = normals::matrix(transform.matrix3);
        let handedness = transform.matrix3.determinant().signum();

        let uniforms = self.select(&program, key)?;
        uniforms
            .set("sv_model", model)
            .set("sv_shift", self.pixel_art_shift(body, model))
            .set("sv_normal_matrix", normal_matrix.as_mat3())
            .set("sv_origin", body.origin.as_vec3())
            .set("sv_handedness", handedness as f32)
            .set("sv_identity", [object as u32, part.first_element]);
        self.set_material_uniforms(&uniforms, part, list.world.playhead(object))?;
        if let Some(rigged) = &part.rigged {
            self.set_pose_uniforms(&uniforms, object, rigged)?;
        }

        let mut call = self.call_for(part, &buffers, body.instances as usize, pipeline);
        call.pipeline.culls_back &= !self.casts_from_both_sides(object, body);
        call.pipeline.front_is_clockwise =
            (handedness < 0.0) != list.world.is_part_mirrored(object, part);

        let blends_over = material.surface.blend == Blend::Alpha && part.mesh.triangle_count() > 1;
        if pipeline.blends && (blends_over || half.is_some()) {
            let sorted = list.triangles_back_to_front(object, body, part, half);
            device.stream.replace(&sorted);
            call.vertices = sorted.as_flattened().len();
            call.indices = Some(&device.stream);
        }
        self.submit_part(&uniforms, key, call, body, part);
        Ok(())
    }

    /// All in one call. A pick needs no runs here, as it names the particle and not the triangle.
    pub fn draw_mesh_particles(
        &mut self,
        object: usize,
        body: &MeshBody,
        part: &MeshPart,
        instances: Instances,
        pipeline: Pipeline,
    ) -> Outcome<()> {
        let world = self.list.world;
        let mut swarms = world.swarms(object).iter();
        let dissolves = swarms.any(|swarm| swarm.spec.dissolve_over_life.0.is_some());
        let key = ProgramKey::Mesh(
            MeshKey::new(part, self.conditions, self.pass).for_particles(dissolves),
        );
        let program = self.program(key, part.material.shader.as_deref())?;
        let buffers = self.device.resources.mesh(&part.mesh)?;

        let uniforms = self.select(&program, key)?;
        uniforms
            .set("sv_first_row", instances.first_row)
            .set("sv_origin", body.origin.as_vec3())
            .set("sv_handedness", 1.0_f32)
            .set("sv_identity", [object as u32, 0]);
        self.set_material_uniforms(&uniforms, part, world.playhead(object))?;

        let mut call = self.call_for(part, &buffers, instances.count, pipeline);
        call.pipeline.culls_back &= self.pass != PassKind::Shadow;
        self.submit(&uniforms, key, call);
        Ok(())
    }

    pub(super) fn call_for<'c>(
        &self,
        part: &MeshPart,
        buffers: &'c MeshBuffers,
        instances: usize,
        pipeline: Pipeline,
    ) -> DrawCall<'c>
    where
        'a: 'c,
    {
        DrawCall {
            target: &self.canvas.framebuffer,
            pipeline: Pipeline {
                culls_back: !part.double_sided,
                wireframe: part.material.wireframe,
                ..pipeline
            },
            attributes: buffers.attributes(),
            indices: buffers.indices.as_ref(),
            mode: match part.mesh.topology {
                Topology::Triangles => DrawMode::Triangles,
                Topology::Lines => DrawMode::Lines,
                Topology::Points => DrawMode::Points,
            },
            first_vertex: 0,
            vertices: part.mesh.indices.len(),
            instances,
        }
    }

    /// A wall stops light whichever way it faces. But a bulb must let out the light that is in it.
    fn casts_from_both_sides(&self, object: usize, body: &MeshBody) -> bool {
        if self.pass != PassKind::Shadow {
            return false;
        }
        let DrawList { world, view, .. } = self.list;
        let light = world.transforms[object]
            .inverse()
            .transform_point3(view.eye());
        let bounds = world.mesh_bounds(object, body);
        let holds_light = light.cmpgt(bounds.min).all() && light.cmplt(bounds.max).all();
        !(view.is_perspective() && holds_light)
    }

    fn set_pose_uniforms(
        &self,
        uniforms: &Uniforms,
        object: usize,
        rigged: &RiggedPart,
    ) -> Outcome<()> {
        uniforms
            .set(
                "sv_pose",
                self.list.details.pose_rows(object, &rigged.moved),
            )
            .set("sv_to_rest", DMat4::from(rigged.to_rest).as_mat4());
        if let Some(table) = self
            .device
            .resources
            .deformation(&rigged.moved.deformation)?
        {
            uniforms.texture("sv_deformation", &table, None);
        }
        Ok(())
    }

    pub(super) fn set_material_uniforms(
        &self,
        uniforms: &Uniforms,
        part: &MeshPart,
        playhead: Playhead,
    ) -> Outcome<()> {
        let material = &part.material;
        let surface = material.surface_at(playhead);
        uniforms
            .set("sv_base_color", surface.color)
            .set("sv_emissive", surface.emissive)
            .set("sv_finish_values", shading_values(material, &surface))
            .set("sv_additive", u32::from(surface.blend == Blend::Additive))
            .set("sv_cutoff", surface.cutoff)
            .set("sv_nearest", u32::from(material.nearest));

        let effects = material.effects_at(playhead);
        let dissolve = effects.dissolve;
        uniforms
            .set("sv_uv_offset", effects.uv_offset)
            .set(
                "sv_effects",
                [
                    effects.reveal,
                    effects.brightness,
                    effects.rim_power,
                    effects.distortion,
                ],
            )
            .set("sv_rim_color", effects.rim_color)
            .set(
                "sv_dissolve",
                [dissolve.amount, dissolve.scale, dissolve.edge_width],
            )
            .set("sv_edge_color", dissolve.edge_color);

        let resources = &self.device.resources;
        for map in &material.maps {
            let slot = MapSlot::of(map.role);
            let texture = resources.texture(&map.image)?;
            let sampler = resources.sampler(Sampling {
                wrap: wrapping(map, part),
                filtering: self.map_filtering(map.sampler),
            })?;

            uniforms.texture(slot.sampler, &texture, Some(&sampler));
            uniforms.set(slot.transform, uv_matrix(map));
            if map.role.is_bump() {
                uniforms.set("sv_bump", bump_matrix(map));
            }
            if map.role == Role::SpecularGlossiness {
                uniforms.set("sv_specular_tint", map.tint);
            }
        }

        let moment = Moment {
            time: playhead.time,
            life: 0.0,
            seed: playhead.file_seed,
        };
        if let Some(tiled) = &material.picture {
            let (frame, fade) = tiled.picture.frame_and_fade(moment);
            uniforms.set("sv_texture", picture_uniform(tiled.picture.frame(frame)));
            uniforms.set("sv_fade", fade as f32);
            uniforms.set("sv_uv_scale", tiled.uv_scale);
        }
        if let Some(shader) = &material.shader {
            self.set_artists_uniforms(uniforms, shader, playhead, Some(moment), material.nearest)?;
        }
        Ok(())
    }

    fn map_filtering(&self, sampler: Sampler) -> Filtering {
        use TexelFilter::{Linear, Nearest};

        let (minify, levels) = match sampler.min_filter {
            None => return self.filtering(sampler.nearest),
            // Only this pair gets anisotropy, with which a driver may smooth what is to be hard.
            Some(MinFilter::LinearMipmapLinear) if !sampler.nearest => {
                return self.filtering(false);
            }
            Some(MinFilter::Nearest) => (Nearest, None),
            Some(MinFilter::Linear) => (Linear, None),
            Some(MinFilter::NearestMipmapNearest) => (Nearest, Some(Nearest)),
            Some(MinFilter::LinearMipmapNearest) => (Linear, Some(Nearest)),
            Some(MinFilter::NearestMipmapLinear) => (Nearest, Some(Linear)),
            Some(MinFilter::LinearMipmapLinear) => (Linear, Some(Linear)),
        };
        Filtering::Separate {
            magnify: if sampler.nearest { Nearest } else { Linear },
            minify,
            levels,
        }
    }
}

/// The numbers of its shading model, as `mesh.frag` takes them.
fn shading_values(material: &Material, surface: &Surface) -> Vec4 {
    match surface.shading {
        Shading::Unlit => Vec4::ZERO,
        Shading::Phong {
            specular,
            shininess,
        } => specular.extend(shininess),
        Shading::MetallicRoughness {
            metallic,
            roughness,
        } => {
            let map = material.maps.iter().find(|map| map.role == Role::Occlusion);
            let occlusion = map.map_or(0.0, |map| map.strength[0]);
            Vec4::new(
                metallic,
                roughness,
                occlusion,
                surface.transmission.unwrap_or(0.0),
            )
        }
    }
}

fn wrapping<I>(map: &Map<I>, part: &MeshPart) -> [WrapMode; 2] {
    let ends = part.uv_range[map.uv_set].map(|uv| map.transform.transform_point2(uv));
    let stays_inside = |axis: usize| ends.iter().all(|end| (-1e-4..=1.0001).contains(&end[axis]));

    // An offset or a vertex shader may move the UVs anywhere.
    let shader = part.material.shader.as_ref();
    let is_placed =
        part.material.features.moves_uvs || shader.is_some_and(|shader| shader.vertex.is_some());

    [0, 1].map(|axis| match map.sampler.wrap[axis] {
        Wrap::Auto if !is_placed && stays_inside(axis) => WrapMode::Clamp,
        Wrap::Auto | Wrap::Repeat => WrapMode::Repeat,
        Wrap::Mirror => WrapMode::Mirror,
        Wrap::Clamp => WrapMode::Clamp,
    })
}

/// A map's UV transform, with its UV set in the last cell.
fn uv_matrix<I>(map: &Map<I>) -> Mat3 {
    let mut matrix = Mat3::from(map.transform);
    matrix.z_axis.z = map.uv_set as f32;
    matrix
}

/// Turns slopes in the image into slopes along the mesh's tangents. A UV transform turns and
/// mirrors them, but a bump that repeats more often is no steeper.
fn bump_matrix<I>(map: &Map<I>) -> Mat2 {
    let [x_axis, y_axis] = [0, 1].map(|axis| map.transform.matrix2.col(axis));
    let turn = Mat2::from_cols(x_axis.normalize_or(Vec2::X), y_axis.normalize_or(Vec2::Y));

    // V runs down the image, and the bitangent up.
    let upward = Mat2::from_diagonal(Vec2::new(1.0, -1.0));
    upward * turn.transpose() * upward * Mat2::from_diagonal(map.strength.into())
}
