//! Edits from the inspector, the handles and the trackball, and undoing and saving them.

use std::sync::Arc;

use glam::DVec2;

use super::{Session, switch_label};
use crate::app::window::command::EditCommand;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Outcome;
use crate::document::merge::Difference;
use crate::editor::{Draft, Edit, HandleDrag, Handles, Input, Tool, Viewer, no_scene_file};
use crate::io::files::Files;
use crate::io::output::to_stderr;

/// How long a handle is, in the panels' points.
const HANDLE_LENGTH: f64 = 84.0;

#[derive(Default)]
pub(in crate::app::window) struct Editing {
    pub tool: Tool,
    pub snaps: bool,
    is_snap_flipped: bool,
    pub shows_grid: bool,
    pub held: Option<HandleDrag>,
    /// Where that has been dragged to since the last frame. An edit reads the whole text, so it is
    /// not made for each move of the mouse.
    pulled_to: Option<DVec2>,
    /// Of the panels. None while they are hidden, and the handles with them.
    pub pixels_per_point: Option<f64>,
}

impl Session {
    pub fn has_unsaved_edits(&self) -> bool {
        match &self.draft {
            Some(draft) => !draft.is_saved(),
            None => self
                .viewer
                .as_ref()
                .is_some_and(Viewer::has_unsaved_rotations),
        }
    }

    /// Those of the selection, for the tool in use.
    pub fn handles(&self) -> Option<Handles> {
        self.draft.as_ref()?;
        let length = HANDLE_LENGTH * self.editing.pixels_per_point?;
        Handles::of(self.viewer.as_ref()?, self.editing.tool, length)
    }

    pub(super) fn obey_edit(&mut self, command: EditCommand) -> Outcome<()> {
        match command {
            EditCommand::Make(edit) => _ = self.make(edit),
            EditCommand::EndDrag => self.end_drag(),
            EditCommand::Undo => self.retrace(Draft::undo, Input::Undo)?,
            EditCommand::Redo => self.retrace(Draft::redo, Input::Redo)?,
            EditCommand::Save => self.save(),
            EditCommand::StoreView => self.store_view(),
            EditCommand::Use(Tool::Move | Tool::Turn | Tool::Scale) if self.draft.is_none() => {
                self.tell(Err(no_scene_file().into()));
            }
            EditCommand::Use(tool) => self.editing.tool = tool,
            EditCommand::ToggleSnap => {
                self.editing.snaps = !self.editing.snaps;
                self.tell_setting("Snap", switch_label(self.editing.snaps));
            }
            EditCommand::FlipSnap(is_held) => {
                self.follow_handle();
                self.editing.is_snap_flipped = is_held;
            }
            EditCommand::ToggleGrid => {
                self.editing.shows_grid = !self.editing.shows_grid;
                self.is_stale = true;
            }
        }
        Ok(())
    }

    /// Returns whether it could be made, and tells the user if not.
    fn make(&mut self, edit: Edit) -> bool {
        let (Some(draft), Some(viewer)) = (&mut self.draft, &self.viewer) else {
            return false;
        };
        let before = draft.text().clone();

        if let Err(mut error) = draft.edit(viewer.scene(), edit) {
            error.message.insert_str(0, "not changed: ");
            self.tell(Err(error.into()));
            return false;
        }
        if *draft.text() != before {
            self.reload();
        }
        true
    }

    fn end_drag(&mut self) {
        if let Some(draft) = &mut self.draft {
            draft.end_drag();
        }
    }

    /// Returns whether `input` was for a handle.
    pub(super) fn use_handle(&mut self, input: Input) -> bool {
        let center_of = |[x, y]: [f64; 2]| DVec2::new(x, y) + 0.5;

        match (input, &self.editing.held) {
            (Input::Press(pixel), _) => {
                let pointer = center_of(pixel.map(f64::from));
                self.editing.held = self.handles().and_then(|handles| handles.grab(pointer));
                return self.editing.held.is_some();
            }
            (Input::MoveTo(pixel), Some(_)) => {
                self.editing.pulled_to = Some(center_of(pixel.map(|at| at as f64)));
            }
            (Input::Release, Some(_)) => {
                self.follow_handle();
                self.editing.held = None;
                self.end_drag();
            }
            _ => return false,
        }
        true
    }

    pub(super) fn follow_handle(&mut self) {
        let editing = &mut self.editing;
        let snaps = editing.snaps != editing.is_snap_flipped;
        let pulled = editing.pulled_to.take().zip(editing.held.as_mut());
        let edit = pulled.and_then(|(pointer, held)| held.to(pointer, snaps));
        if edit.is_some_and(|edit| !self.make(edit)) {
            self.editing.held = None;
        }
    }

    /// Makes an edit of the trackball's drag that has just ended.
    pub(super) fn keep_turn(&mut self) {
        let viewer = self.viewer.as_mut().filter(|_| self.draft.is_some());
        let Some(edit) = viewer.and_then(Viewer::take_turn) else {
            return;
        };

        if !self.make(edit)
            && let Some(viewer) = &mut self.viewer
        {
            viewer.forget_turns();
        }
        self.end_drag();
    }

    /// Undoes or redoes: by `step` in a scene's text, and else by `input` to the viewer.
    fn retrace(&mut self, step: fn(&mut Draft) -> Vec<Difference>, input: Input) -> Outcome<()> {
        let Some(draft) = &mut self.draft else {
            return self.send_to_viewer(input);
        };

        let kept = step(draft);
        self.tell_of_conflicts("The file has changed this since, so it stays", &kept);
        self.reload();
        Ok(())
    }

    fn store_view(&mut self) {
        let (Some(draft), Some(viewer)) = (&self.draft, &self.viewer) else {
            return self.tell(Err(no_scene_file().into()));
        };

        match viewer.view_as_camera(draft.text()) {
            Ok((edit, name)) => {
                if self.make(edit) {
                    self.tell(Ok(format!("Added the camera `{name}`")));
                }
            }
            Err(error) => self.tell(Err(error.into())),
        }
        self.end_drag();
    }

    /// Writes the edits into the scene's file, and tells the user how that went.
    pub fn save(&mut self) {
        if !self.has_unsaved_edits() {
            return self.tell(Ok("Nothing to save".into()));
        }
        let Some(path) = self.draft.as_ref().map(|draft| draft.file().path.clone()) else {
            return self.tell(Err(no_scene_file().into()));
        };

        // The artist may have saved a moment ago, with the load of that still under way.
        self.notice = None;
        if let Ok(file) = Files::default().text(&path) {
            self.follow_file(Arc::new(file));
        }
        let conflict = self.notice.take();

        let saved = self.draft.as_mut().map_or(Ok(()), Draft::save);
        if saved.is_ok() {
            self.reload_afresh();
        }
        let name = path.file_name().unwrap_or_default();
        self.tell(saved.map(|()| format!("Saved {}", name.display())));
        self.notice = conflict.or(self.notice.take());
    }

    pub(super) fn tell_of_conflicts(&mut self, outcome: &str, edits: &[Difference]) {
        if !edits.is_empty() {
            let lines = String::from_iter(edits.iter().map(|edit| format!("\n  {edit}")));
            self.tell(Err(Diagnostic::warning(format!("{outcome}:{lines}")).into()));
        }
    }

    pub(super) fn print_unsaved_edits(&self) {
        for edit in self.draft.iter().flat_map(Draft::unsaved_edits) {
            to_stderr(format_args!("not saved: {edit}"));
        }

        // A model by itself can only have been turned.
        if let (None, Some(viewer)) = (&self.draft, &self.viewer)
            && viewer.has_unsaved_rotations()
        {
            let [x, y, z] = viewer.stage().rotation(0, 0.0).to_array();
            let name = &viewer.scene().objects[0].name;
            to_stderr(format_args!(
                "not saved: `{name}` had rotation: ({x}, {y}, {z})"
            ));
        }
    }
}

/// Not every way of closing can ask first: a display or a window may be lost, or the user logged out.
impl Drop for Session {
    fn drop(&mut self) {
        self.print_unsaved_edits();
    }
}
