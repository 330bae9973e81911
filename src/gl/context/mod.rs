//! Making a context: with no display, or for a window. Each system has its own way to the first.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(not(any(windows, target_os = "macos")), path = "linux.rs")]
mod system;

use std::error::Error as StdError;
use std::ffi::CStr;
use std::num::NonZeroU32;

use glutin::config::{Config, ConfigTemplateBuilder};
use glutin::context::{
    ContextApi, ContextAttributesBuilder, GlProfile, NotCurrentContext, PossiblyCurrentContext,
    Version,
};
use glutin::display::{Display, GetGlDisplay};
use glutin::prelude::*;
use glutin::surface::{Surface, SwapInterval};
use glutin_winit::{DisplayBuilder, GlWindow};
use winit::event_loop::ActiveEventLoop;
use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::{Window, WindowAttributes};

use super::Gl;
use crate::base::error::{Error, Outcome};

type Attempt<T> = Result<T, Box<dyn StdError>>;

fn no_gl(why: impl std::fmt::Display) -> Error {
    let remedy = if cfg!(target_os = "linux") {
        "install Mesa; on Debian and Ubuntu: apt install libegl1 libegl-mesa0 libgl1-mesa-dri"
    } else {
        "install or update the graphics driver"
    };
    Error::machine(format!("cannot make an OpenGL 3.3 context: {why}"), remedy)
}

fn core_context(config: &Config, window: Option<RawWindowHandle>) -> Attempt<NotCurrentContext> {
    let version = ContextApi::OpenGl(Some(Version::new(3, 3)));
    let attributes = ContextAttributesBuilder::new()
        .with_context_api(version)
        .with_profile(GlProfile::Core)
        .build(window);
    Ok(unsafe { config.display().create_context(config, &attributes)? })
}

/// A context of `display` must be current.
unsafe fn load(display: &Display) -> Attempt<Gl> {
    let address_of = |name: &CStr| display.get_proc_address(name);
    let api = unsafe { glow::Context::from_loader_function_cstr(address_of) };
    Ok(unsafe { Gl::new(api) }?)
}

/// A context that needs no window on screen.
pub(crate) struct Headless {
    pub gl: Gl,
    make_current: Box<dyn Fn() -> glutin::error::Result<()>>,
}

impl Headless {
    pub fn new() -> Outcome<Self> {
        system::headless().map_err(no_gl)
    }

    /// Needed only where a thread has several contexts.
    pub fn make_current(&self) -> Outcome<()> {
        (self.make_current)().map_err(no_gl)
    }
}

/// The picture is drawn off screen and copied, so the window needs eight bits and nothing else.
/// Acceleration comes first: Windows also lists the formats of its own OpenGL 1.1.
fn plainest(configs: Box<dyn Iterator<Item = Config> + '_>) -> Config {
    let is_eight_bits = |config: &Config| {
        matches!(
            config.color_buffer_type(),
            Some(glutin::config::ColorBufferType::Rgb { r_size: 8, .. })
        )
    };
    let cost = |config: &Config| {
        (
            !config.hardware_accelerated(),
            !is_eight_bits(config),
            config.num_samples(),
            config.supports_transparency(),
            config.depth_size(),
        )
    };

    configs
        .min_by_key(cost)
        .expect("glutin reports an error rather than an empty list")
}

/// The fields are in the order in which they must be dropped.
pub(crate) struct WindowSurface {
    pub gl: Gl,
    context: PossiblyCurrentContext,
    surface: Surface<glutin::surface::WindowSurface>,
    pub window: Window,
}

impl WindowSurface {
    pub fn open(event_loop: &ActiveEventLoop, attributes: WindowAttributes) -> Outcome<Self> {
        let builder = DisplayBuilder::new().with_window_attributes(Some(attributes));
        let template = ConfigTemplateBuilder::new()
            .with_alpha_size(0)
            .with_depth_size(0)
            .with_stencil_size(0);
        builder
            .build(event_loop, template, plainest)
            .and_then(Self::of)
            .map_err(no_gl)
    }

    fn of((window, config): (Option<Window>, Config)) -> Attempt<Self> {
        let window = window.ok_or("no window was made")?;
        let display = config.display();
        let context = core_context(&config, Some(window.window_handle()?.as_raw()))?;

        let attributes = window.build_surface_attributes(Default::default())?;
        let surface = unsafe { display.create_window_surface(&config, &attributes)? };
        let context = context.make_current(&surface)?;

        // Where there is no display to wait for, the frame rate still paces the window.
        let _ = surface.set_swap_interval(&context, SwapInterval::Wait(NonZeroU32::MIN));
        Ok(Self {
            gl: unsafe { load(&display)? },
            context,
            surface,
            window,
        })
    }

    pub fn fit_to_window(&self) {
        self.window.resize_surface(&self.surface, &self.context);
    }

    pub fn present(&self) -> Outcome<()> {
        // The panels have been drawn with settings of their own.
        self.gl.forget_pipeline();
        self.window.pre_present_notify();
        self.surface
            .swap_buffers(&self.context)
            .map_err(|error| super::driver_error(error.to_string()))
    }
}
