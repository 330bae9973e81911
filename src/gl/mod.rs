//! OpenGL 3.3 behind safe types: contexts, handles that delete themselves, and draws that state
//! all that they depend on. This is the only `unsafe` code, and it knows nothing of scenes.
//!
//! Every call is sound on the same grounds: a `Gl` is made from a current context and cannot
//! leave its thread, its owner keeps that context current while it is used, and each slice that
//! GL reads or fills is checked against the size that GL is told.
#![allow(unsafe_code)]

mod context;
mod draw;
mod fence;
mod framebuffer;
mod pipeline;
pub(crate) mod process;
mod program;
mod texture;

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) use context::{Headless, WindowSurface};
pub(crate) use draw::{Attribute, AttributeType, Attributes, Buffer, DrawCall, DrawMode, Step};
pub(crate) use fence::Fence;
pub(crate) use framebuffer::Framebuffer;
use glow::HasContext;
pub(crate) use pipeline::Pipeline;
pub(crate) use program::{Program, ShaderStage, ShaderUnit, UniformShape, Uniforms};
pub(crate) use texture::{
    Filtering, GpuSampler, GpuTexture, Sampling, TexelFilter, TexelFormat, TextureLayout, WrapMode,
};

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Outcome};

/// The most that the driver can do.
pub(crate) struct Limits {
    /// Of a texture, and of a viewport.
    pub side: u32,
    pub layers: u32,
    pub samples: u32,
    pub point_size: f32,
    pub line_width: u32,
    /// 1 without the extension.
    pub anisotropy: u32,
    /// Whether it draws with the processor. That changes what is quick, but never the picture.
    pub is_software: bool,
}

impl Limits {
    /// `api` must be that of the current context.
    unsafe fn query(api: &glow::Context) -> Self {
        let number = |name| unsafe { api.get_parameter_i32(name) }.max(1) as u32;
        let mut viewport = [0; 2];
        let mut point_sizes = [0.0; 2];
        let mut line_widths = [0.0; 2];
        unsafe {
            api.get_parameter_i32_slice(glow::MAX_VIEWPORT_DIMS, &mut viewport);
            api.get_parameter_f32_slice(glow::POINT_SIZE_RANGE, &mut point_sizes);
            api.get_parameter_f32_slice(glow::ALIASED_LINE_WIDTH_RANGE, &mut line_widths);
        }

        // Such a context, as on macOS, refuses wide lines whatever range it states.
        let flags = unsafe { api.get_parameter_i32(glow::CONTEXT_FLAGS) } as u32;
        let is_forward_compatible = flags & glow::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT != 0;

        let color_samples = number(glow::MAX_COLOR_TEXTURE_SAMPLES);
        let depth_samples = number(glow::MAX_DEPTH_TEXTURE_SAMPLES);
        let mut extensions = api.supported_extensions().iter();
        let has_anisotropy = extensions.any(|name| name.ends_with("_texture_filter_anisotropic"));
        let renderer = unsafe { api.get_parameter_string(glow::RENDERER) };
        Self {
            is_software: renderer.contains("llvmpipe"),
            anisotropy: if has_anisotropy {
                number(glow::MAX_TEXTURE_MAX_ANISOTROPY)
            } else {
                1
            },
            side: number(glow::MAX_TEXTURE_SIZE).min(viewport[0].min(viewport[1]) as u32),
            layers: number(glow::MAX_ARRAY_TEXTURE_LAYERS),
            samples: color_samples.min(depth_samples),
            point_size: point_sizes[1],
            line_width: if is_forward_compatible || cfg!(target_os = "macos") {
                1
            } else {
                line_widths[1].max(1.0) as u32
            },
        }
    }
}

#[derive(Clone)]
pub(crate) struct Gl(Rc<Shared>);

struct Shared {
    api: Arc<glow::Context>,
    limits: Limits,
    vertex_array: glow::VertexArray,
    /// Of that array, by location. None for an attribute that is not enabled.
    attribute_steps: [Cell<Option<Step>>; draw::MOST_ATTRIBUTES],
    /// What the driver has now, if that is known.
    pipeline: Cell<Option<Pipeline>>,
    live_objects: Cell<usize>,
}

impl Gl {
    /// `api` must be that of the current context.
    unsafe fn new(api: glow::Context) -> Result<Self, String> {
        let version = api.version();
        if version.is_embedded || (version.major, version.minor) < (3, 3) {
            return Err(format!(
                "the driver has only OpenGL {}.{}",
                version.major, version.minor
            ));
        }

        // Nothing turns this off again.
        unsafe { api.enable(glow::TEXTURE_CUBE_MAP_SEAMLESS) };

        Ok(Self(Rc::new(Shared {
            limits: unsafe { Limits::query(&api) },
            vertex_array: unsafe { api.create_vertex_array() }?,
            attribute_steps: Default::default(),
            pipeline: Cell::new(None),
            live_objects: Cell::new(0),
            api: Arc::new(api),
        })))
    }

    pub fn api(&self) -> &Arc<glow::Context> {
        &self.0.api
    }

    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    pub fn renderer_name(&self) -> String {
        unsafe { self.api().get_parameter_string(glow::RENDERER) }
    }

    /// The renderer, and the version of GL, which drivers follow with their own.
    pub fn driver_name(&self) -> String {
        let version = unsafe { self.api().get_parameter_string(glow::VERSION) };
        format!("{}, OpenGL {version}", self.renderer_name())
    }

    #[cfg(test)]
    pub fn live_objects(&self) -> usize {
        self.0.live_objects.get()
    }

    /// Waits until all drawing is done.
    pub fn finish(&self) {
        unsafe { self.api().finish() }
    }

    /// Reports any error since the last check.
    pub fn check(&self) -> Outcome<()> {
        // A lost context may go on reporting errors for ever.
        const MOST: usize = 16;

        let codes = std::iter::repeat_with(|| unsafe { self.api().get_error() });
        let errors = codes.take(MOST).take_while(|code| *code != glow::NO_ERROR);
        match errors.max() {
            None => Ok(()),
            Some(glow::OUT_OF_MEMORY) => Err(out_of_memory()),
            Some(code) => Err(driver_error(format!("error {code:#06x}"))),
        }
    }

    /// Wraps a new object before any step that can fail, so that it is always deleted.
    fn own<T: Copy>(
        &self,
        created: Result<T, String>,
        delete: unsafe fn(&glow::Context, T),
    ) -> Outcome<Handle<T>> {
        let id = created.map_err(driver_error)?;
        self.0.live_objects.update(|count| count + 1);
        Ok(Handle {
            gl: self.clone(),
            id,
            delete,
        })
    }
}

pub(crate) fn out_of_memory() -> Error {
    Diagnostic::error("the graphics driver is out of memory")
        .hint("use a smaller --size or --supersample, --msaa 1, or smaller images")
        .into_shortage()
        .into()
}

fn driver_error(what: String) -> Error {
    Error::machine(
        format!("OpenGL failed: {what}"),
        "update the graphics driver; on Linux, LIBGL_ALWAYS_SOFTWARE=1 draws without it",
    )
}

/// A GL object, which is deleted with this.
struct Handle<T: Copy> {
    gl: Gl,
    id: T,
    delete: unsafe fn(&glow::Context, T),
}

impl<T: Copy> Drop for Handle<T> {
    fn drop(&mut self) {
        self.gl.0.live_objects.update(|count| count - 1);
        unsafe { (self.delete)(self.gl.api(), self.id) }
    }
}
