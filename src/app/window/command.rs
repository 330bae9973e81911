//! What the user can ask for, by mouse, key or panel.

use crate::editor::Input;

#[derive(Clone, Copy)]
pub(super) enum WindowCommand {
    Session(SessionCommand),
    TogglePanels,
    ToggleHelp,
    /// Asks first if there are unsaved rotations. The next three are the answers.
    Close,
    SaveAndClose,
    CloseWithoutSaving,
    KeepOpen,
}

/// A command that needs a scene.
#[derive(Clone, Copy)]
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
    Save,
    Screenshot,
}

impl From<SessionCommand> for WindowCommand {
    fn from(command: SessionCommand) -> Self {
        Self::Session(command)
    }
}

impl From<Input> for WindowCommand {
    fn from(input: Input) -> Self {
        Self::Session(SessionCommand::View(input))
    }
}
