//! Buffers and draw calls. Each draw states its whole pipeline, so none depends on the one before.

use glow::HasContext;

use super::{Framebuffer, Gl, Handle, Pipeline, Uniforms};
use crate::base::error::Outcome;

/// The most that any of the shaders has.
pub(super) const MOST_ATTRIBUTES: usize = 14;

/// By location. One that is absent reads as (0, 0, 0, 1).
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes<'a>([Option<Attribute<'a>>; MOST_ATTRIBUTES]);

impl<'a> Attributes<'a> {
    /// With `more` at the locations from `first` on.
    pub fn with<const N: usize>(mut self, first: usize, more: [Option<Attribute<'a>>; N]) -> Self {
        self.0[first..first + N].copy_from_slice(&more);
        self
    }
}

pub(crate) struct Buffer(Handle<glow::Buffer>);

impl Buffer {
    pub fn new(gl: &Gl, contents: &[impl bytemuck::Pod]) -> Outcome<Self> {
        let created = unsafe { gl.api().create_buffer() };
        let buffer = Self(gl.own(created, glow::Context::delete_buffer)?);

        buffer.fill(bytemuck::cast_slice(contents), glow::STATIC_DRAW);
        gl.check()?;
        Ok(buffer)
    }

    /// Draws that are under way keep the old contents. A lack of memory shows at the next `check`.
    pub fn replace(&self, contents: &[impl bytemuck::Pod]) {
        self.fill(bytemuck::cast_slice(contents), glow::STREAM_DRAW);
    }

    fn fill(&self, bytes: &[u8], usage: u32) {
        let api = self.0.gl.api();
        unsafe {
            api.bind_buffer(glow::ARRAY_BUFFER, Some(self.0.id));
            api.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytes, usage);
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum AttributeType {
    Float,
    /// 0 to 65535, read as 0 to 1.
    Fraction16,
    Uint16,
    Uint32,
}

/// How often an attribute moves on, as GL's divisor.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Vertex = 0,
    Instance = 1,
    Never = 1 << 30,
}

#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    pub buffer: &'a Buffer,
    pub kind: AttributeType,
    /// How many numbers it has.
    pub width: i32,
    /// In bytes; a stride of 0 means packed.
    pub stride: usize,
    pub offset: usize,
    pub step: Step,
}

impl<'a> Attribute<'a> {
    pub fn per_vertex(buffer: &'a Buffer, kind: AttributeType, width: i32) -> Self {
        Self {
            buffer,
            kind,
            width,
            stride: 0,
            offset: 0,
            step: Step::Vertex,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub(crate) enum DrawMode {
    Points = glow::POINTS,
    Lines = glow::LINES,
    Triangles = glow::TRIANGLES,
    Strip = glow::TRIANGLE_STRIP,
}

/// The buffers must hold every vertex and instance that it names.
#[derive(Clone, Copy)]
pub(crate) struct DrawCall<'a> {
    pub target: &'a Framebuffer,
    pub pipeline: Pipeline,
    pub attributes: Attributes<'a>,
    /// Of `u32`.
    pub indices: Option<&'a Buffer>,
    pub mode: DrawMode,
    /// A position in `indices`, if there are any.
    pub first_vertex: usize,
    pub vertices: usize,
    pub instances: usize,
}

impl<'a> DrawCall<'a> {
    /// One triangle over all of `target`, for a vertex shader that needs no attributes.
    pub fn covering(target: &'a Framebuffer) -> Self {
        let pipeline = Pipeline {
            viewport: [0, 0, target.size[0] as i32, target.size[1] as i32],
            ..Pipeline::default()
        };
        Self {
            target,
            pipeline,
            attributes: Default::default(),
            indices: None,
            mode: DrawMode::Triangles,
            first_vertex: 0,
            vertices: 3,
            instances: 1,
        }
    }
}

impl Uniforms<'_> {
    pub fn draw(&self, call: &DrawCall) {
        let api = self.gl().api();
        let mode = call.mode as u32;
        let first = call.first_vertex as i32;
        let vertices = call.vertices as i32;
        let instances = call.instances as i32;
        let indices = call.indices.map(|indices| indices.0.id);

        call.target.bind();
        call.pipeline.apply(self.gl());
        call.attributes.apply(self.gl());
        unsafe {
            api.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, indices);
            if indices.is_some() {
                let offset = first * size_of::<u32>() as i32;
                api.draw_elements_instanced(mode, vertices, glow::UNSIGNED_INT, offset, instances);
            } else {
                api.draw_arrays_instanced(mode, first, vertices, instances);
            }
        }
    }
}

impl Attributes<'_> {
    /// Sets them in the one vertex array, which nothing else changes.
    fn apply(&self, gl: &Gl) {
        let api = gl.api();
        unsafe { api.bind_vertex_array(Some(gl.0.vertex_array)) };

        let mut bound = None;
        for ((attribute, step), location) in self.0.iter().zip(&gl.0.attribute_steps).zip(0..) {
            let step_before = step.replace(attribute.map(|attribute| attribute.step));
            match attribute {
                Some(attribute) => unsafe {
                    let buffer = Some(attribute.buffer.0.id);
                    if std::mem::replace(&mut bound, buffer) != buffer {
                        api.bind_buffer(glow::ARRAY_BUFFER, buffer);
                    }
                    if step_before.is_none() {
                        api.enable_vertex_attrib_array(location);
                    }
                    if step_before != Some(attribute.step) {
                        api.vertex_attrib_divisor(location, attribute.step as u32);
                    }
                    attribute.point(api, location);
                },
                None if step_before.is_some() => unsafe {
                    api.disable_vertex_attrib_array(location);
                    api.vertex_attrib_4_f32(location, 0.0, 0.0, 0.0, 1.0);
                },
                None => {}
            }
        }
    }
}

impl Attribute<'_> {
    /// Its buffer must be bound.
    unsafe fn point(&self, api: &glow::Context, location: u32) {
        let stride = self.stride as i32;
        let offset = self.offset as i32;
        let stored = match self.kind {
            AttributeType::Float => glow::FLOAT,
            AttributeType::Fraction16 | AttributeType::Uint16 => glow::UNSIGNED_SHORT,
            AttributeType::Uint32 => glow::UNSIGNED_INT,
        };
        let width = self.width;
        let is_fraction = matches!(self.kind, AttributeType::Fraction16);

        unsafe {
            if matches!(self.kind, AttributeType::Uint16 | AttributeType::Uint32) {
                api.vertex_attrib_pointer_i32(location, width, stored, stride, offset);
            } else {
                api.vertex_attrib_pointer_f32(location, width, stored, is_fraction, stride, offset);
            }
        }
    }
}
