//! What someone looking at a scene can change: time, camera, selection, and through a `Draft`
//! any field.
//!
//! It needs no window, and the mouse and the flags drive it through the same `Input`. It calls the
//! renderer, which knows nothing of it; with another `Picker` it runs without GL.

mod blank;
mod clock;
mod draft;
mod edits;
mod framing;
mod guides;
mod handles;
mod input;
mod navigate;
mod pick;
mod reload;
pub(crate) mod report;
mod save;
mod stored_view;
mod visibility;

use std::cell::OnceCell;
use std::sync::Arc;

pub(crate) use blank::Fullness;
pub(crate) use clock::Clock;
pub(crate) use draft::Draft;
pub(crate) use edits::{Edit, Owner};
use framing::Framing;
pub(crate) use guides::GuideKind;
pub(crate) use handles::{Grip, Handle, HandleDrag, Handles, Tool};
use image::RgbaImage;
pub(crate) use input::Input;
use input::{Drag, ObjectRotation};
pub(crate) use pick::{Pick, Picker};
use rustc_hash::FxHashMap;
pub(crate) use save::no_scene_file;
use visibility::Visibility;

use crate::base::error::Outcome;
use crate::draws::{self, View};
use crate::render::{Counts, Finish, Renderer};
use crate::scene::Scene;
use crate::scene::camera::Camera;
use crate::world::{Memories, Rotations, Stage, World};

pub(crate) struct Viewer {
    scene: Arc<Scene>,
    pub time: f64,
    pub size: [u32; 2],
    /// A position in the scene's cameras. None takes the first that is there at each time.
    pub camera: Option<usize>,
    /// Stands in for that camera once it has been moved.
    moved_camera: Option<Camera>,
    /// For a scene with no camera of its own.
    framing: OnceCell<Framing>,
    selection: Option<usize>,
    rotations: Rotations,
    /// How things stood before each drag, with the latest last. A `Draft` takes these over, so
    /// they only pile up for a model that has no scene file.
    undo: Vec<ObjectRotation>,
    redo: Vec<ObjectRotation>,
    pub visibility: Visibility,
    /// By emitter, in the picture last drawn.
    pub particle_counts: FxHashMap<usize, usize>,
    drag: Option<Drag>,
    memories: Memories,
}

impl Viewer {
    pub fn new(scene: Arc<Scene>, size: [u32; 2], time: f64) -> Self {
        Self {
            scene,
            time,
            size,
            camera: None,
            moved_camera: None,
            framing: OnceCell::new(),
            selection: None,
            rotations: Rotations::new(),
            undo: Vec::new(),
            redo: Vec::new(),
            visibility: Visibility::default(),
            particle_counts: FxHashMap::default(),
            drag: None,
            memories: Memories::default(),
        }
    }

    pub fn scene(&self) -> &Arc<Scene> {
        &self.scene
    }

    pub fn stage(&self) -> Stage<'_> {
        Stage {
            scene: &self.scene,
            rotations: &self.rotations,
        }
    }

    pub fn selection(&self) -> Option<usize> {
        self.selection
    }

    /// The position of the camera in use among the scene's.
    pub fn camera_number(&self) -> usize {
        let by_clock = || self.stage().default_camera(self.scene_time());
        self.camera.unwrap_or_else(by_clock)
    }

    /// What the scene's own clock reads.
    pub fn scene_time(&self) -> f64 {
        self.scene.clock_at(self.time)
    }

    pub fn current_camera(&self) -> Camera {
        let stated = || self.stage().camera(self.camera_number(), self.scene_time());
        if let Some(camera) = self.moved_camera.clone().or_else(stated) {
            return camera;
        }

        let framing = self.framing.get_or_init(|| Framing::of(self.stage()));
        framing.camera(self.size)
    }

    /// Makes the framing camera what it would be if the dragged rotations were in the file.
    pub fn frame_afresh(&mut self) {
        self.framing.take();
    }

    /// Draws what the viewer sees. Its scene must be the one that `renderer` last accepted.
    pub fn draw(&mut self, renderer: &mut Renderer, finish: Finish) -> Outcome<Counts> {
        let (world, view) = self.sight()?;
        let counts = renderer.draw(&world, &view, finish);
        self.particle_counts = world.particle_counts();
        counts
    }

    /// Each pickable object in its `id_color`, on black.
    pub fn index_picture(&mut self, renderer: &mut Renderer) -> Outcome<RgbaImage> {
        let (world, view) = self.sight()?;
        renderer.index_picture(&world, &view)
    }

    /// Does all the work of drawing that needs no GL.
    #[cfg(test)]
    pub fn rehearse(&mut self) {
        let (world, view) = self.sight().unwrap();
        let tuning = draws::Tuning {
            uses_footprints: true,
            largest_point: 62.0,
            makes_variants: true,
        };
        draws::DrawList::new(&world, &view, tuning);
    }

    /// The scene at the current time, and the view of it.
    fn sight(&mut self) -> Outcome<(World<'_>, View)> {
        let view = View::new(self.current_camera(), self.size);
        let stage = Stage {
            scene: &self.scene,
            rotations: &self.rotations,
        };
        let is_hidden = |object| self.visibility.hides(&self.scene, object);
        let world = World::without(is_hidden, stage, self.time, &mut self.memories)?;
        draws::check_memory(&world)?;

        let view = view.fitted_to(&world);
        Ok((world, view))
    }
}

#[cfg(test)]
mod tests;
