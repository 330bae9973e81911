//! What presses, drags and keys do to a viewer.

use glam::{DMat3, DVec2, DVec3};

use super::{Edit, Owner, Pick, Picker, Viewer, framing, navigate, pick};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Outcome};
use crate::document::change::Change;
use crate::document::spelling;
use crate::draws::View;
use crate::scene::camera::Camera;
use crate::scene::placement::{angles, quaternion};

/// Positions are pixels from the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Input {
    /// Picks, and takes hold of the object or, on the background, of the camera.
    Press([u32; 2]),
    PressToOrbit([u32; 2]),
    PressToPan([u32; 2]),
    MoveTo([i64; 2]),
    Release,
    /// Zooms in by so many notches, on this pixel.
    Wheel(f64, [u32; 2]),
    Select(Option<usize>),
    NextCamera,
    FrameSelection,
    ResetCamera,
    ToggleHidden(usize),
    ToggleSolo(usize),
    /// These two are for drags that no `Draft` has taken.
    Undo,
    Redo,
}

pub(super) struct Drag {
    /// In pixels.
    start: DVec2,
    pub grip: Grip,
}

/// What a drag holds, as it was at the start.
pub(super) enum Grip {
    Object(ObjectRotation),
    /// An object whose rotation is keyed, and so cannot be turned.
    KeyedObject(String),
    Orbit(Camera),
    Pan(Camera),
}

#[derive(Clone, Copy)]
pub(super) struct ObjectRotation {
    pub object: usize,
    /// Degrees.
    pub rotation: DVec3,
}

impl Viewer {
    /// Returns the pick that a press makes. A drag that cannot be made is an error of usage.
    pub fn input(&mut self, picker: &impl Picker, input: Input) -> Outcome<Option<Pick>> {
        match input {
            Input::Press(pixel) => return self.press(picker, pixel).map(Some),
            Input::PressToPan(pixel) => self.start_drag(pixel, Grip::Pan(self.current_camera())),
            Input::PressToOrbit(pixel) => {
                self.start_drag(pixel, Grip::Orbit(self.current_camera()))
            }
            Input::MoveTo([x, y]) => self.drag_to(DVec2::new(x as f64, y as f64))?,
            Input::Release => self.release(),
            Input::Wheel(notches, pixel) => {
                let view = View::new(self.current_camera(), self.size);
                self.moved_camera = Some(navigate::zoom_on(&view, notches, pixel));
            }
            Input::Select(object) => self.selection = object,
            Input::NextCamera => {
                self.camera = self.next_camera();
                self.moved_camera = None;
            }
            Input::FrameSelection => self.frame_selection(),
            Input::ResetCamera => {
                self.moved_camera = None;
                self.frame_afresh();
            }
            Input::ToggleHidden(object) => self.visibility.toggle_hidden(object),
            Input::ToggleSolo(object) => self.visibility.toggle_solo(object),
            Input::Undo => {
                let undone = self.undo.pop().map(|before| self.swap_rotation(before));
                self.redo.extend(undone);
            }
            Input::Redo => {
                let redone = self.redo.pop().map(|after| self.swap_rotation(after));
                self.undo.extend(redone);
            }
        }
        Ok(None)
    }

    /// Returns the rotation that the object had.
    fn swap_rotation(
        &mut self,
        ObjectRotation { object, rotation }: ObjectRotation,
    ) -> ObjectRotation {
        let had = self.stage().rotation(object, self.scene_time());
        self.rotate(object, rotation);
        ObjectRotation {
            object,
            rotation: had,
        }
    }

    /// The last drag, as an edit. The object stays turned until `forget_turns`.
    pub fn take_turn(&mut self) -> Option<Edit> {
        let object = self.undo.pop()?.object;
        self.turn_of(object)
    }

    /// The edit that gives an object the rotation that it has been dragged to.
    pub(super) fn turn_of(&self, object: usize) -> Option<Edit> {
        let value = spelling::tuple(&self.stage().fixed_rotation(object)?.to_array());
        let steps = vec!["rotation".into()];
        Some(Edit::single(
            Owner::Object(object),
            steps,
            Change::Set(value),
        ))
    }

    /// Gives each object the rotation that the scene states, unless it is being dragged.
    pub fn forget_turns(&mut self) {
        let held = match self.drag.as_ref().map(|drag| &drag.grip) {
            Some(Grip::Object(held)) => Some(held.object),
            _ => None,
        };
        let count = self.rotations.len();
        self.rotations.retain(|object, _| Some(*object) == held);
        if self.rotations.len() < count {
            self.memories.clear();
        }
    }

    fn press(&mut self, picker: &impl Picker, pixel: [u32; 2]) -> Outcome<Pick> {
        let (world, view) = self.sight()?;
        let drawn = picker.pick(&world, &view, pixel)?;
        let time = self.scene_time();
        let hit = drawn.map(|hit| pick::refine(hit, self.stage(), time, view.ray(pixel)));

        self.selection = hit.map(|hit| hit.object);
        let grip = match self.selection {
            Some(object) => match self.stage().fixed_rotation(object) {
                Some(rotation) => Grip::Object(ObjectRotation { object, rotation }),
                None => Grip::KeyedObject(self.scene.objects[object].name.clone()),
            },
            None => Grip::Orbit(self.current_camera()),
        };
        self.start_drag(pixel, grip);

        Ok(Pick { pixel, hit })
    }

    fn start_drag(&mut self, pixel: [u32; 2], grip: Grip) {
        let start = DVec2::from(pixel.map(f64::from));
        self.drag = Some(Drag { start, grip });
    }

    fn drag_to(&mut self, pointer: DVec2) -> Outcome<()> {
        let Some(drag) = &self.drag else {
            return Ok(());
        };

        let moved = (pointer - drag.start) / f64::from(self.size[1]);
        match &drag.grip {
            Grip::Object(held) => self.rotate(held.object, self.turned(*held, moved)),
            Grip::KeyedObject(_) if moved == DVec2::ZERO => {}
            Grip::KeyedObject(name) => {
                let error = Diagnostic::error(format!(
                    "`{name}` has a keyed `rotation`, so a drag cannot turn it"
                ));
                self.drag = None;
                return Err(Error::as_usage(
                    error.hint("put the keys on a group around it"),
                ));
            }
            Grip::Orbit(camera) => self.moved_camera = Some(navigate::orbit(camera, moved)),
            Grip::Pan(camera) => self.moved_camera = Some(navigate::pan(camera, moved)),
        }
        Ok(())
    }

    /// On coming round to the camera that the clocks choose, they choose again.
    fn next_camera(&self) -> Option<usize> {
        let next = (self.camera_number() + 1) % self.scene.cameras.len().max(1);
        let by_clock = self.stage().default_camera(self.scene_time());
        (next != by_clock).then_some(next)
    }

    fn release(&mut self) {
        if let Some(drag) = self.drag.take()
            && let Grip::Object(before) = drag.grip
            && self.stage().fixed_rotation(before.object) != Some(before.rotation)
        {
            self.undo.push(before);
            self.redo.clear();
        }
    }

    /// The angles of an object after the pointer has `moved` so many picture heights.
    fn turned(&self, held: ObjectRotation, moved: DVec2) -> DVec3 {
        if moved == DVec2::ZERO {
            return held.rotation;
        }

        let stage = self.stage();
        let placement = &self.scene.objects[held.object].placement;
        let spin = placement.spin_at(stage.reading(held.object, self.time).time);
        let outer = stage.parent_transform(held.object, self.time).matrix3 * DMat3::from_quat(spin);
        let turn = navigate::trackball(&self.current_camera(), outer, moved);
        let turned = angles(turn * quaternion(held.rotation));

        // An angle that the drag did not touch keeps all its digits.
        let is_untouched = (turned - held.rotation).abs().cmplt(DVec3::splat(1e-4));
        DVec3::select(is_untouched, held.rotation, turned)
    }

    fn rotate(&mut self, object: usize, rotation: DVec3) {
        self.rotations.insert(object, rotation);

        // Particles that were born in the world started from the old rotation.
        let turned = object..self.scene.objects[object].end;
        self.memories.retain(|emitter, _| !turned.contains(emitter));
    }

    fn frame_selection(&mut self) {
        let objects = match self.selection {
            Some(object) => object..self.scene.objects[object].end,
            None => 0..self.scene.objects.len(),
        };
        let shown = objects.filter(|object| !self.visibility.hides(&self.scene, *object));
        let sphere = framing::enclose_subject(self.stage(), shown, self.time);

        let mut camera = self.current_camera();
        framing::fit(&mut camera, sphere, self.size);
        self.moved_camera = Some(camera);
    }
}
