//! The public items: load a scene, render it at a time, pick.

use std::path::Path;
use std::sync::{Arc, Weak};

use crate::base::error::{Error, Outcome};
use crate::base::limits;
use crate::editor::{Input, Viewer};
use crate::gl::Headless;
use crate::io::files::Files;
use crate::render;
use crate::scene::{self, Request};

/// In each pixel, where the driver has so many.
const SAMPLES: u32 = 4;

/// A scene with all its assets read and checked. Loading one needs no GL.
#[derive(Clone)]
pub struct Scene {
    scene: Arc<scene::Scene>,
    warnings: Vec<String>,
}

impl Scene {
    /// Loads a RON scene, or a mesh, point cloud or image by itself.
    ///
    /// # Errors
    /// Every fault in the scene and its assets. Faults in GLSL show when it is first rendered.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let loaded = scene::load(&Files::default(), &Request::new(path.as_ref()));
        let Some(scene) = loaded.scene else {
            return Err(loaded.diagnostics.into());
        };
        Ok(Self {
            scene: Arc::new(scene),
            warnings: loaded.diagnostics.iter().map(ToString::to_string).collect(),
        })
    }

    /// What is doubtful in the files but did not stop the load, as the command line prints it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Which picture of a scene to take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shot {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// In seconds; 0 by default.
    pub time: f64,
    /// The name of one of the scene's cameras; its first by default.
    pub camera: Option<String>,
    /// Leaves the background out; off by default.
    pub transparent: bool,
}

impl Shot {
    /// A shot of this size, with the defaults.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            time: 0.0,
            camera: None,
            transparent: false,
        }
    }

    fn check(&self) -> Outcome<()> {
        if self.width == 0 || self.height == 0 || self.time < 0.0 {
            return Err(Error::usage(
                "a shot needs at least one pixel, and a time that is not negative",
            ));
        }

        limits::IMAGE_SIDE.check(self.width.max(self.height).into())?;
        limits::TIME.check(self.time)?;
        Ok(())
    }
}

/// A rendered picture.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Four bytes a pixel, in rows from the top: sRGB, with straight alpha.
    pub rgba: Vec<u8>,
}

/// What lies under a pixel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The object's name.
    pub object: String,
    /// The number of the triangle, point or particle.
    pub element: u32,
    /// In world space.
    pub position: [f64; 3],
    /// In world space, on the side that faces the camera.
    pub normal: [f64; 3],
    /// From the top left of the texture.
    pub uv: [f64; 2],
}

/// Draws scenes with no display, with four samples a pixel. It stays on the thread that made it.
pub struct Renderer {
    // Dropped before the context that it lives in.
    renderer: render::Renderer,
    context: Headless,
    /// The scene that is on the GPU.
    prepared: Weak<scene::Scene>,
}

impl Renderer {
    /// Makes a GL context. On macOS, call this on the main thread.
    ///
    /// # Errors
    /// If there is no OpenGL 3.3. The message says what to install.
    pub fn new() -> Result<Self, Error> {
        let context = Headless::new()?;
        let (renderer, _) = render::Renderer::new(context.gl.clone(), SAMPLES)?;
        Ok(Self {
            renderer,
            context,
            prepared: Weak::new(),
        })
    }

    /// Draws the picture that `sceneview --out` would write.
    ///
    /// # Errors
    /// A fault in a shader, an unknown camera, or a size or time outside the limits.
    pub fn render(&mut self, scene: &Scene, shot: &Shot) -> Result<Picture, Error> {
        let mut viewer = self.viewer(scene, shot)?;
        let finish = render::Finish {
            transparent: shot.transparent,
            ..Default::default()
        };
        viewer.draw(&mut self.renderer, finish)?;

        Ok(Picture {
            width: shot.width,
            height: shot.height,
            rgba: self.renderer.read_picture()?.into_raw(),
        })
    }

    /// Finds what is drawn at a pixel, counted from the top left; `None` is the background.
    ///
    /// # Errors
    /// As for [`render`](Self::render), or if the pixel is outside the picture.
    pub fn pick(
        &mut self,
        scene: &Scene,
        shot: &Shot,
        x: u32,
        y: u32,
    ) -> Result<Option<Hit>, Error> {
        if x >= shot.width || y >= shot.height {
            return Err(Error::usage(format!(
                "the pixel {x},{y} is outside the picture"
            )));
        }

        let mut viewer = self.viewer(scene, shot)?;
        let pick = viewer.input(&self.renderer, Input::Press([x, y]))?;
        let hit = pick.and_then(|pick| pick.hit);

        Ok(hit.map(|hit| Hit {
            object: scene.scene.objects[hit.object].name.clone(),
            element: hit.element,
            position: hit.position.into(),
            normal: hit.normal.into(),
            uv: hit.uv.into(),
        }))
    }

    /// Checks the shot, and gets the scene ready to draw.
    fn viewer(&mut self, Scene { scene, .. }: &Scene, shot: &Shot) -> Outcome<Viewer> {
        shot.check()?;

        self.context.make_current()?;
        if !std::ptr::eq(self.prepared.as_ptr(), Arc::as_ptr(scene)) {
            self.renderer.prepare(scene, &mut Vec::new())?;
            self.prepared = Arc::downgrade(scene);
        }

        let mut viewer = Viewer::new(scene.clone(), [shot.width, shot.height], shot.time);
        if let Some(name) = &shot.camera {
            viewer.camera = Some(scene.find_camera(name)?);
        }
        viewer.stage().check_reachable(shot.time)?;
        Ok(viewer)
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        // The handles are deleted next, and must not be looked for in another renderer's context.
        let _ = self.context.make_current();
    }
}
