//! The flags that the window and a capture have in common.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::error::{Error, Outcome};
use crate::document::path::Assignment;
use crate::editor::Viewer;
use crate::render::{Alpha, Finish};
use crate::scene::{ModelFlags, Request, Scene};

#[derive(Clone)]
pub(crate) struct Settings {
    /// Of the first frame, in seconds.
    pub time: f64,
    /// None leaves a window open, and lets a capture choose.
    pub frames: Option<u32>,
    pub fps: f64,
    pub size: [u32; 2],
    pub camera: Option<String>,
    pub seed: Option<u64>,
    pub shader_dir: Option<PathBuf>,
    pub assignments: Vec<Assignment>,
    pub model: ModelFlags,
    /// For each pixel.
    pub samples: u32,
    /// The pixels that are drawn along one of the picture.
    pub supersample: u32,
    pub transparent: bool,
    pub alpha: Alpha,
    pub stats: bool,
}

impl Settings {
    pub fn request(&self, scene: &Path) -> Request {
        Request {
            path: scene.to_owned(),
            seed: self.seed,
            shader_dir: self.shader_dir.clone(),
            assignments: self.assignments.clone(),
            model: self.model.clone(),
            unsaved: None,
        }
    }

    /// For a picture that is saved, with nothing selected.
    pub fn finish(&self) -> Finish {
        Finish {
            transparent: self.transparent,
            alpha: self.alpha,
            ..Finish::default()
        }
    }

    /// `frame` counts from 1.
    pub fn time_of(&self, frame: u32) -> f64 {
        self.time + f64::from(frame - 1) / self.fps
    }

    /// A viewer of the scene at the first frame, through the camera that was asked for.
    pub fn viewer(&self, scene: Arc<Scene>) -> Outcome<Viewer> {
        let camera = match &self.camera {
            Some(name) => Some(find_camera(&scene, name)?),
            None => None,
        };

        let mut viewer = Viewer::new(scene, self.size, self.time);
        viewer.camera = camera;
        Ok(viewer)
    }
}

fn find_camera(scene: &Scene, name: &str) -> Outcome<usize> {
    scene.find_camera(name).map_err(|mut error| {
        // There is no hint yet if the scene has no named camera to suggest.
        if error.hint.is_none() {
            error = error.hint("give a `Camera` in the scene that `name`");
        }
        Error::as_usage(error)
    })
}
