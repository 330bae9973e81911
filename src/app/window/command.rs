//! What the user can ask for, by mouse, key or panel.

use std::path::PathBuf;

use crate::editor::{Edit, Input, Tool};

#[derive(Clone)]
pub(super) enum WindowCommand {
    Session(SessionCommand),
    TogglePanels,
    ToggleHelp,
    /// Asks first if there are unsaved edits. The next three are the answers.
    Leave(Departure),
    SaveAndLeave,
    LeaveWithoutSaving,
    Stay,
}

/// A way to leave the scene that is open.
#[derive(Clone)]
pub(super) enum Departure {
    Close,
    Open(PathBuf),
}

/// A command that needs a scene.
#[derive(Clone)]
pub(super) enum SessionCommand {
    View(Input),
    TogglePause,
    /// By this many frames.
    Step(f64),
    Restart,
    /// To this time, in seconds.
    Scrub(f64),
    ToggleLoop,
    ToggleRestartOnSave,
    Slower,
    Faster,
    /// To one of `Clock::SPEEDS`.
    SetSpeed(f64),
    /// Of a model that is opened by itself. None puts it to rest.
    PlayClip(Option<usize>),
    Screenshot,
    Edit(EditCommand),
}

#[derive(Clone)]
pub(super) enum EditCommand {
    Make(Edit),
    /// The edits since the last of these were one drag, or one click.
    EndDrag,
    Undo,
    Redo,
    Save,
    StoreView,
    Use(Tool),
    ToggleSnap,
    /// While the key for it is held, snapping is the other way round.
    FlipSnap(bool),
    ToggleGrid,
}

impl From<SessionCommand> for WindowCommand {
    fn from(command: SessionCommand) -> Self {
        Self::Session(command)
    }
}

impl From<EditCommand> for WindowCommand {
    fn from(command: EditCommand) -> Self {
        SessionCommand::Edit(command).into()
    }
}

impl From<Input> for WindowCommand {
    fn from(input: Input) -> Self {
        SessionCommand::View(input).into()
    }
}
