//! Buffers and draw calls. Each draw states its whole pipeline, so none depends on the one before.

use glow::HasContext;

use super::{Framebuffer, Gl, Handle, Uniforms};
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
#[derive(Clone, Copy)]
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

#[derive(Clone, Copy, Default)]
pub(crate) struct Pipeline {
    /// x, y, width and height; it may reach past the target.
    pub viewport: [i32; 4],
    pub tests_depth: bool,
    pub writes_depth: bool,
    /// Puts what is nearer than `near` or farther than `far` on that plane, and does not cut it off.
    pub clamps_depth: bool,
    /// With premultiplied alpha.
    pub blends: bool,
    /// While it blends: the colour multiplies what is there, and the alpha stays.
    pub multiplies: bool,
    pub alpha_to_coverage: bool,
    pub culls_back: bool,
    pub front_is_clockwise: bool,
    pub wireframe: bool,
    /// In pixels, and within the driver's limit. 0 stands for 1.
    pub line_width: u32,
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
        unsafe {
            call.pipeline.apply(api);

            api.bind_vertex_array(Some(self.gl().0.vertex_array));
            let attributes = call
                .attributes
                .0
                .iter()
                .zip(&self.gl().0.enabled_attributes);
            for ((attribute, is_enabled), location) in attributes.zip(0..) {
                let was_enabled = is_enabled.replace(attribute.is_some());
                match attribute {
                    Some(attribute) => attribute.enable(api, location),
                    None if was_enabled => {
                        api.disable_vertex_attrib_array(location);
                        api.vertex_attrib_4_f32(location, 0.0, 0.0, 0.0, 1.0);
                    }
                    None => {}
                }
            }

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

impl Pipeline {
    unsafe fn apply(&self, api: &glow::Context) {
        let switches = [
            (glow::DEPTH_TEST, self.tests_depth),
            (glow::DEPTH_CLAMP, self.clamps_depth),
            (glow::BLEND, self.blends),
            (glow::SAMPLE_ALPHA_TO_COVERAGE, self.alpha_to_coverage),
            (glow::SAMPLE_ALPHA_TO_ONE, self.alpha_to_coverage),
            (glow::CULL_FACE, self.culls_back),
            (glow::PROGRAM_POINT_SIZE, true),
            (glow::DITHER, false),
        ];
        let [x, y, width, height] = self.viewport;
        let winding = if self.front_is_clockwise {
            glow::CW
        } else {
            glow::CCW
        };
        let fill = if self.wireframe {
            glow::LINE
        } else {
            glow::FILL
        };

        unsafe {
            for (name, is_on) in switches {
                if is_on {
                    api.enable(name);
                } else {
                    api.disable(name);
                }
            }

            api.viewport(x, y, width, height);
            // Of two at one depth, the later wins, as it does when they are blended.
            api.depth_func(glow::LEQUAL);
            api.depth_mask(self.writes_depth);
            if self.multiplies {
                api.blend_func_separate(
                    glow::DST_COLOR,
                    glow::ONE_MINUS_SRC_ALPHA,
                    glow::ZERO,
                    glow::ONE,
                );
            } else {
                api.blend_func(glow::ONE, glow::ONE_MINUS_SRC_ALPHA);
            }
            api.front_face(winding);
            api.line_width(self.line_width.max(1) as f32);
            api.polygon_mode(glow::FRONT_AND_BACK, fill);
        }
    }
}

impl Attribute<'_> {
    unsafe fn enable(&self, api: &glow::Context, location: u32) {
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
            api.bind_buffer(glow::ARRAY_BUFFER, Some(self.buffer.0.id));
            api.enable_vertex_attrib_array(location);
            api.vertex_attrib_divisor(location, self.step as u32);

            if matches!(self.kind, AttributeType::Uint16 | AttributeType::Uint32) {
                api.vertex_attrib_pointer_i32(location, width, stored, stride, offset);
            } else {
                api.vertex_attrib_pointer_f32(location, width, stored, is_fraction, stride, offset);
            }
        }
    }
}
