//! Carrying what was changed in the viewer over to a new version of the scene.

use std::cell::LazyCell;
use std::mem;
use std::sync::Arc;

use super::Viewer;
use super::input::Grip;
use crate::scene::{Scene, match_objects};
use crate::world::{Rotations, Stage};

impl Viewer {
    /// What the scene's author changed wins over what was changed here.
    pub fn replace_scene(&mut self, scene: Arc<Scene>) {
        self.replace_with_edited(scene);
        self.framing.take();
    }

    /// For the user's own edits, during which the framing camera must hold still.
    pub fn replace_with_edited(&mut self, scene: Arc<Scene>) {
        let old = mem::replace(&mut self.scene, scene);
        self.carry_objects_over(&old);
        self.carry_camera_over(&old);
        self.memories.clear();
    }

    fn carry_objects_over(&mut self, old: &Scene) {
        let new = &self.scene;
        let dragged = mem::take(&mut self.rotations);

        // Matching is slow in a large scene, and needless if nothing was selected or turned.
        let successors = LazyCell::new(|| match_objects(old, new));
        // An object's new number, unless its author has turned it. A save from here is no edit.
        let unless_edited = |object: usize| {
            let successor = successors[object]?;
            let in_file = new.objects[successor].placement.rotation.fixed()?;
            let is_ours = Some(in_file) == old.objects[object].placement.rotation.fixed()
                || dragged.get(&object) == Some(&in_file);
            is_ours.then_some(successor)
        };

        for (&object, &rotation) in &dragged {
            if let Some(successor) = unless_edited(object)
                && Some(rotation) != new.objects[successor].placement.rotation.fixed()
            {
                self.rotations.insert(successor, rotation);
            }
        }

        for steps in [&mut self.undo, &mut self.redo] {
            steps.retain_mut(|step| {
                let successor = unless_edited(step.object);
                successor
                    .inspect(|successor| step.object = *successor)
                    .is_some()
            });
        }

        if let Some(drag) = &mut self.drag
            && let Grip::Object(held) = &mut drag.grip
        {
            match unless_edited(held.object) {
                Some(successor) => held.object = successor,
                None => self.drag = None,
            }
        }

        self.selection = self.selection.and_then(|object| successors[object]);
        self.visibility.renumber(|object| successors[object]);
    }

    /// Keeps the camera with the same name, or else the one in the same place in the list.
    fn carry_camera_over(&mut self, old: &Scene) {
        let new = &self.scene;
        let before = self.camera;
        if let Some(chosen) = before {
            let name = old
                .cameras
                .get(chosen)
                .and_then(|camera| camera.name.as_deref());
            let namesake = name.and_then(|name| new.find_camera(name).ok());
            self.camera = namesake.or((chosen < new.cameras.len()).then_some(chosen));
        }

        let as_in_file = |scene: &Scene, chosen: Option<usize>| {
            let rotations = &Rotations::new();
            let stage = Stage { scene, rotations };
            let time = scene.clock_at(self.time);
            stage.camera(chosen.unwrap_or_else(|| stage.default_camera(time)), time)
        };
        if as_in_file(old, before) != as_in_file(new, self.camera) {
            self.moved_camera = None;
        }
    }
}
