//! Shaders, programs and their uniforms.

use bytemuck::Pod;
use glow::HasContext;
use rustc_hash::FxHashMap;

use super::{Gl, GpuSampler, GpuTexture, Handle};
use crate::base::error::Outcome;

#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub(crate) enum ShaderStage {
    Vertex = glow::VERTEX_SHADER,
    Fragment = glow::FRAGMENT_SHADER,
}

/// One compiled text. A stage may be linked from several.
pub(crate) struct ShaderUnit(Handle<glow::Shader>);

impl ShaderUnit {
    /// The inner error is the compiler's log.
    pub fn compile(gl: &Gl, stage: ShaderStage, text: &str) -> Outcome<Result<Self, String>> {
        let api = gl.api();
        unsafe {
            let created = api.create_shader(stage as u32);
            let handle = gl.own(created, glow::Context::delete_shader)?;
            api.shader_source(handle.id, text);
            api.compile_shader(handle.id);

            if !api.get_shader_compile_status(handle.id) {
                return Ok(Err(api.get_shader_info_log(handle.id)));
            }
            Ok(Ok(Self(handle)))
        }
    }
}

/// A vector with its width, or a matrix with its columns and rows.
#[derive(Clone, Copy, PartialEq)]
enum UniformKind {
    Float(usize),
    Int(usize),
    Uint(usize),
    Matrix(usize, usize),
    /// With its texture unit.
    Sampler(u32),
    Other,
}

struct Slot {
    location: glow::UniformLocation,
    kind: UniformKind,
    /// None unless it is an array.
    length: Option<usize>,
}

/// What a uniform can be set to.
#[derive(Clone, Copy)]
pub(crate) struct UniformShape {
    /// The numbers in one element. It is 0 if the uniform takes none.
    pub width: usize,
    /// Of an array. A driver may leave out the elements after the last that is used.
    pub active_length: Option<usize>,
    pub is_whole: bool,
}

impl UniformShape {
    pub fn active_numbers(self) -> usize {
        self.width * self.active_length.unwrap_or(1)
    }
}

pub(crate) struct Program {
    handle: Handle<glow::Program>,
    slots: FxHashMap<String, Slot>,
}

impl Program {
    /// The inner error is the linker's log.
    pub fn link(gl: &Gl, units: &[ShaderUnit]) -> Outcome<Result<Self, String>> {
        let api = gl.api();
        unsafe {
            let handle = gl.own(api.create_program(), glow::Context::delete_program)?;
            for unit in units {
                api.attach_shader(handle.id, unit.0.id);
            }

            api.link_program(handle.id);
            if !api.get_program_link_status(handle.id) {
                return Ok(Err(api.get_program_info_log(handle.id)));
            }

            let slots = find_slots(api, handle.id);
            Ok(Ok(Self { handle, slots }))
        }
    }

    /// Lets each uniform whose name has this ending be set by its name without it.
    pub fn without_suffix(mut self, suffix: &str) -> Self {
        let shorten = |name: String| name.strip_suffix(suffix).unwrap_or(&name).to_owned();
        let slots = self.slots.into_iter();
        self.slots = slots.map(|(name, slot)| (shorten(name), slot)).collect();
        self
    }

    /// None if nothing uses the uniform.
    pub fn uniform_shape(&self, name: &str) -> Option<UniformShape> {
        let slot = self.slots.get(name)?;
        let width = match slot.kind {
            UniformKind::Float(width) | UniformKind::Int(width) | UniformKind::Uint(width) => width,
            UniformKind::Matrix(columns, rows) => columns * rows,
            UniformKind::Sampler(_) | UniformKind::Other => 0,
        };

        Some(UniformShape {
            width,
            active_length: slot.length,
            is_whole: matches!(slot.kind, UniformKind::Int(_) | UniformKind::Uint(_)),
        })
    }

    pub fn sampler_names(&self) -> impl Iterator<Item = &str> {
        self.slots
            .iter()
            .filter(|(_, slot)| matches!(slot.kind, UniformKind::Sampler(_)))
            .map(|(name, _)| name.as_str())
    }

    pub fn number_names(&self) -> impl Iterator<Item = &str> {
        self.slots
            .iter()
            .filter(|(_, slot)| !matches!(slot.kind, UniformKind::Sampler(_)))
            .map(|(name, _)| name.as_str())
    }

    /// Makes this the program that draws.
    pub fn select(&self) -> Uniforms<'_> {
        unsafe { self.handle.gl.api().use_program(Some(self.handle.id)) }
        Uniforms(self)
    }
}

/// Lists the uniforms of a linked program, and gives each sampler a texture unit of its own.
unsafe fn find_slots(api: &glow::Context, program: glow::Program) -> FxHashMap<String, Slot> {
    let mut slots = FxHashMap::default();
    let mut next_unit = 0;

    unsafe {
        api.use_program(Some(program));
        for number in 0..api.get_active_uniforms(program) {
            let Some(active) = api.get_active_uniform(program, number) else {
                continue;
            };
            let Some(location) = api.get_uniform_location(program, &active.name) else {
                continue;
            };

            let kind = kind_of(active.utype, next_unit);
            if let UniformKind::Sampler(unit) = kind {
                api.uniform_1_i32(Some(&location), unit as i32);
                next_unit += 1;
            }

            let name = active.name.trim_end_matches("[0]").to_owned();
            let is_array = active.size > 1 || name != active.name;
            let length = is_array.then_some(active.size as usize);
            slots.insert(
                name,
                Slot {
                    location,
                    kind,
                    length,
                },
            );
        }
    }
    slots
}

/// `texture_unit` is the one that it takes if it is a sampler.
fn kind_of(gl_type: u32, texture_unit: u32) -> UniformKind {
    match gl_type {
        glow::FLOAT => UniformKind::Float(1),
        glow::FLOAT_VEC2 => UniformKind::Float(2),
        glow::FLOAT_VEC3 => UniformKind::Float(3),
        glow::FLOAT_VEC4 => UniformKind::Float(4),
        glow::INT | glow::BOOL => UniformKind::Int(1),
        glow::INT_VEC2 | glow::BOOL_VEC2 => UniformKind::Int(2),
        glow::INT_VEC3 | glow::BOOL_VEC3 => UniformKind::Int(3),
        glow::INT_VEC4 | glow::BOOL_VEC4 => UniformKind::Int(4),
        glow::UNSIGNED_INT => UniformKind::Uint(1),
        glow::UNSIGNED_INT_VEC2 => UniformKind::Uint(2),
        glow::UNSIGNED_INT_VEC3 => UniformKind::Uint(3),
        glow::UNSIGNED_INT_VEC4 => UniformKind::Uint(4),
        glow::FLOAT_MAT2 => UniformKind::Matrix(2, 2),
        glow::FLOAT_MAT2x3 => UniformKind::Matrix(2, 3),
        glow::FLOAT_MAT2x4 => UniformKind::Matrix(2, 4),
        glow::FLOAT_MAT3x2 => UniformKind::Matrix(3, 2),
        glow::FLOAT_MAT3 => UniformKind::Matrix(3, 3),
        glow::FLOAT_MAT3x4 => UniformKind::Matrix(3, 4),
        glow::FLOAT_MAT4x2 => UniformKind::Matrix(4, 2),
        glow::FLOAT_MAT4x3 => UniformKind::Matrix(4, 3),
        glow::FLOAT_MAT4 => UniformKind::Matrix(4, 4),
        // Every sampler and image type of OpenGL 4.6.
        glow::SAMPLER_1D..=glow::SAMPLER_2D_RECT_SHADOW
        | glow::SAMPLER_1D_ARRAY..=glow::SAMPLER_CUBE_SHADOW
        | glow::INT_SAMPLER_1D..=glow::UNSIGNED_INT_SAMPLER_BUFFER
        | glow::SAMPLER_CUBE_MAP_ARRAY..=glow::UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY
        | glow::IMAGE_1D..=glow::UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY
        | glow::SAMPLER_2D_MULTISAMPLE..=glow::UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY => {
            UniformKind::Sampler(texture_unit)
        }
        _ => UniformKind::Other,
    }
}

/// The selected program. A name that the compiler has removed is passed over.
pub(crate) struct Uniforms<'a>(&'a Program);

impl Uniforms<'_> {
    /// `value` is made of 32-bit numbers of the uniform's own type; a `bool` takes an integer.
    pub fn set(&self, name: &str, value: impl Pod) -> &Self {
        self.set_all(name, &[value])
    }

    pub fn set_all(&self, name: &str, values: &[impl Pod]) -> &Self {
        let Some(slot) = self.0.slots.get(name) else {
            return self;
        };

        let api = self.gl().api();
        let at = Some(&slot.location);
        let floats: &[f32] = bytemuck::cast_slice(values);
        let ints: &[i32] = bytemuck::cast_slice(values);
        let uints: &[u32] = bytemuck::cast_slice(values);

        unsafe {
            match slot.kind {
                UniformKind::Float(1) => api.uniform_1_f32_slice(at, floats),
                UniformKind::Float(2) => api.uniform_2_f32_slice(at, floats),
                UniformKind::Float(3) => api.uniform_3_f32_slice(at, floats),
                UniformKind::Float(_) => api.uniform_4_f32_slice(at, floats),
                UniformKind::Int(1) => api.uniform_1_i32_slice(at, ints),
                UniformKind::Int(2) => api.uniform_2_i32_slice(at, ints),
                UniformKind::Int(3) => api.uniform_3_i32_slice(at, ints),
                UniformKind::Int(_) => api.uniform_4_i32_slice(at, ints),
                UniformKind::Uint(1) => api.uniform_1_u32_slice(at, uints),
                UniformKind::Uint(2) => api.uniform_2_u32_slice(at, uints),
                UniformKind::Uint(3) => api.uniform_3_u32_slice(at, uints),
                UniformKind::Uint(_) => api.uniform_4_u32_slice(at, uints),
                UniformKind::Matrix(2, 2) => api.uniform_matrix_2_f32_slice(at, false, floats),
                UniformKind::Matrix(2, 3) => api.uniform_matrix_2x3_f32_slice(at, false, floats),
                UniformKind::Matrix(2, 4) => api.uniform_matrix_2x4_f32_slice(at, false, floats),
                UniformKind::Matrix(3, 2) => api.uniform_matrix_3x2_f32_slice(at, false, floats),
                UniformKind::Matrix(3, 3) => api.uniform_matrix_3_f32_slice(at, false, floats),
                UniformKind::Matrix(3, 4) => api.uniform_matrix_3x4_f32_slice(at, false, floats),
                UniformKind::Matrix(4, 2) => api.uniform_matrix_4x2_f32_slice(at, false, floats),
                UniformKind::Matrix(4, 3) => api.uniform_matrix_4x3_f32_slice(at, false, floats),
                UniformKind::Matrix(..) => api.uniform_matrix_4_f32_slice(at, false, floats),
                UniformKind::Sampler(_) | UniformKind::Other => {}
            }
        }
        self
    }

    /// Converts `values` to the uniform's type, and leaves out those that it has no room for.
    pub fn set_numbers(&self, name: &str, values: &[f64]) {
        let Some(shape) = self.0.uniform_shape(name) else {
            return;
        };

        let values = &values[..values.len().min(shape.active_numbers())];
        if shape.is_whole {
            // By way of i64, so that a `uint` above `i32::MAX` keeps its bits.
            let ints: Vec<i32> = values.iter().map(|value| *value as i64 as i32).collect();
            self.set_all(name, &ints);
        } else {
            let floats: Vec<f32> = values.iter().map(|value| *value as f32).collect();
            self.set_all(name, &floats);
        }
    }

    pub fn texture(&self, name: &str, texture: &GpuTexture, sampler: Option<&GpuSampler>) -> &Self {
        if let Some(slot) = self.0.slots.get(name)
            && let UniformKind::Sampler(unit) = slot.kind
        {
            texture.bind_to_unit(unit, sampler);
        }
        self
    }

    pub(super) fn gl(&self) -> &Gl {
        &self.0.handle.gl
    }
}
