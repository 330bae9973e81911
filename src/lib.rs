//! Turns a RON scene file into an OpenGL picture. This is the library behind the `sceneview`
//! program: it loads a scene, renders it at a time, and picks, with no display.
//!
//! ```
//! use sceneview::{Renderer, Scene, Shot};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("ball.ron");
//! std::fs::write(&path, r##"Scene(objects: [
//!     Mesh(name: "ball", geometry: Sphere(), material: Material(color: "#3366cc", unlit: true)),
//! ])"##)?;
//! let scene = Scene::load(&path)?;
//! let mut renderer = Renderer::new()?;
//! let mut shot = Shot::new(64, 64);
//! shot.time = 1.5;
//!
//! let picture = renderer.render(&scene, &shot)?;
//! let middle = 4 * (32 * 64 + 32);
//! assert_eq!(picture.rgba[middle..middle + 4], [51, 102, 204, 255]);
//!
//! let hit = renderer.pick(&scene, &shot, 32, 32)?;
//! assert_eq!(hit.map(|hit| hit.object).as_deref(), Some("ball"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod api;
mod app;
mod asset;
mod base;
mod document;
mod draws;
mod editor;
mod gl;
mod ide;
mod io;
mod render;
mod scene;
mod syntax;
mod world;

pub use api::{Hit, Picture, Renderer, Scene, Shot};
pub use base::error::Error;
// It is public only for `main` to install.
#[doc(hidden)]
pub use gl::process::Allocator;

/// The whole of the `sceneview` program. It is public only for `main` to call.
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    gl::process::pages::prepare_heap();
    std::process::ExitCode::from(app::cli::run() as u8)
}
