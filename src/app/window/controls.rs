//! What the mouse and the keys mean.

use glam::DVec2;
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, KeyCode, ModifiersState, NamedKey, PhysicalKey};

use super::command::{Departure, EditCommand, SessionCommand, WindowCommand};
use crate::editor::{Input, Tool};

/// Pixels that a held pointer must travel before a click becomes a drag.
const DRAG_THRESHOLD: f64 = 3.0;
/// Of a touchpad's scrolling, to one notch of a wheel.
const PIXELS_PER_NOTCH: f64 = 50.0;

/// The keys, and what they do.
pub(super) const HELP: [(&str, &str); 23] = [
    ("Left click", "Select"),
    ("Left drag", "Turn an object, or orbit"),
    ("Middle or Alt+left drag", "Orbit"),
    ("Right or Shift+middle drag", "Pan"),
    ("Wheel", "Zoom to the pointer"),
    ("Q, G, T, S", "Trackball, move, turn, scale"),
    ("Ctrl while dragging", "Snap, or do not"),
    ("N", "Grid"),
    ("Space", "Pause or play"),
    ("Left, Right", "Step back, step on"),
    ("Home", "Restart"),
    ("L", "Loop, on or off"),
    ("A", "Restart on save, on or off"),
    ("-, +", "Slower, faster"),
    ("C, V", "Next camera, store the view"),
    ("F", "Frame the selection"),
    ("R", "Back to the scene's camera"),
    ("Ctrl+S", "Save the edits"),
    ("Ctrl+Z, Ctrl+Y", "Undo, redo"),
    ("F12", "Screenshot"),
    ("Tab, H", "Panels, this help"),
    ("Esc", "Deselect"),
    ("Ctrl+Q", "Close"),
];

/// Where the keys go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Focus {
    Picture,
    /// A field is being typed in, or a menu is open.
    Panel,
    Question,
}

#[derive(Default)]
pub(super) struct Controls {
    /// In physical pixels.
    pointer: [f64; 2],
    modifiers: ModifiersState,
    held: Option<HeldButton>,
}

/// A button that was pressed over the picture. While one is held, the others do nothing.
struct HeldButton {
    button: MouseButton,
    pressed_at: [f64; 2],
    is_dragging: bool,
}

impl Controls {
    pub fn interpret(
        &mut self,
        event: &WindowEvent,
        focus: Focus,
        is_over_panel: impl Fn([f64; 2]) -> bool,
    ) -> Option<WindowCommand> {
        match event {
            WindowEvent::ModifiersChanged(modifiers) => {
                self.modifiers = modifiers.state();
                Some(EditCommand::FlipSnap(self.modifiers.control_key()).into())
            }
            WindowEvent::KeyboardInput {
                event,
                is_synthetic: false,
                ..
            } if event.state.is_pressed() => match focus {
                Focus::Picture => self.key(event),
                Focus::Panel => None,
                Focus::Question => answer_to_leaving(event),
            },
            _ => {
                let is_covered = |pointer| focus == Focus::Question || is_over_panel(pointer);
                self.mouse(event, is_covered).map(WindowCommand::from)
            }
        }
    }

    /// `is_covered` tells where the picture is out of the pointer's reach.
    fn mouse(
        &mut self,
        event: &WindowEvent,
        is_covered: impl Fn([f64; 2]) -> bool,
    ) -> Option<Input> {
        let can_begin = || self.held.is_none() && !is_covered(self.pointer);

        match *event {
            WindowEvent::CursorMoved { position, .. } => self.move_to(position.into()),
            WindowEvent::MouseInput { state, button, .. } if !state.is_pressed() => {
                self.held.take_if(|held| held.button == button)?;
                Some(Input::Release)
            }
            WindowEvent::MouseInput { button, .. } if can_begin() => self.press(button),
            WindowEvent::MouseWheel { delta, .. } if can_begin() => {
                Some(Input::Wheel(notches(delta), self.pixel()))
            }
            // The release may never come once another window has the pointer.
            WindowEvent::Focused(false) => {
                self.held.take()?;
                Some(Input::Release)
            }
            _ => None,
        }
    }

    fn pixel(&self) -> [u32; 2] {
        self.pointer.map(|at| at as u32)
    }

    fn press(&mut self, button: MouseButton) -> Option<Input> {
        let pixel = self.pixel();
        let input = match button {
            MouseButton::Left if self.modifiers.alt_key() => Input::PressToOrbit(pixel),
            MouseButton::Middle if !self.modifiers.shift_key() => Input::PressToOrbit(pixel),
            MouseButton::Left => Input::Press(pixel),
            MouseButton::Right | MouseButton::Middle => Input::PressToPan(pixel),
            _ => return None,
        };

        self.held = Some(HeldButton {
            button,
            pressed_at: self.pointer,
            is_dragging: false,
        });
        Some(input)
    }

    fn move_to(&mut self, pointer: [f64; 2]) -> Option<Input> {
        self.pointer = pointer;
        let held = self.held.as_mut()?;

        let distance = DVec2::from(pointer).distance(held.pressed_at.into());
        if distance >= DRAG_THRESHOLD {
            held.is_dragging = true;
        }

        let pixel = pointer.map(|at| at.floor() as i64);
        held.is_dragging.then_some(Input::MoveTo(pixel))
    }

    fn key(&self, event: &KeyEvent) -> Option<WindowCommand> {
        let is_fresh = !event.repeat && !self.modifiers.alt_key();
        let is_shortcut = self.modifiers.control_key() || self.modifiers.super_key();

        let command = match event.logical_key {
            // Only the arrows repeat while they are held.
            Key::Named(NamedKey::ArrowLeft) => SessionCommand::Step(-1.0).into(),
            Key::Named(NamedKey::ArrowRight) => SessionCommand::Step(1.0).into(),
            _ if !is_fresh => return None,

            Key::Named(NamedKey::Space) => SessionCommand::TogglePause.into(),
            Key::Named(NamedKey::Home) => SessionCommand::Restart.into(),
            Key::Named(NamedKey::F12) => SessionCommand::Screenshot.into(),
            Key::Named(NamedKey::Tab) => WindowCommand::TogglePanels,
            Key::Named(NamedKey::Escape) => Input::Select(None).into(),

            _ if is_shortcut => match letter(event)? {
                's' => EditCommand::Save.into(),
                'z' | 'y' if self.held.is_some() => return None,
                'z' if !self.modifiers.shift_key() => EditCommand::Undo.into(),
                'z' | 'y' => EditCommand::Redo.into(),
                'q' => WindowCommand::Leave(Departure::Close),
                _ => return None,
            },
            _ => match letter(event)? {
                'q' => EditCommand::Use(Tool::Trackball).into(),
                'g' => EditCommand::Use(Tool::Move).into(),
                't' => EditCommand::Use(Tool::Turn).into(),
                's' => EditCommand::Use(Tool::Scale).into(),
                'n' => EditCommand::ToggleGrid.into(),
                'v' => EditCommand::StoreView.into(),
                'c' => Input::NextCamera.into(),
                'f' => Input::FrameSelection.into(),
                'r' => Input::ResetCamera.into(),
                'l' => SessionCommand::ToggleLoop.into(),
                'a' => SessionCommand::ToggleRestartOnSave.into(),
                '-' => SessionCommand::Slower.into(),
                // On many layouts, `+` is `=` with Shift.
                '+' | '=' => SessionCommand::Faster.into(),
                'h' => WindowCommand::ToggleHelp,
                _ => return None,
            },
        };
        Some(command)
    }
}

fn notches(delta: MouseScrollDelta) -> f64 {
    match delta {
        MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
        MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_NOTCH,
    }
}

/// The keys of the question whether to save before leaving.
fn answer_to_leaving(event: &KeyEvent) -> Option<WindowCommand> {
    match event.logical_key {
        Key::Named(NamedKey::Escape) => Some(WindowCommand::Stay),
        Key::Named(NamedKey::Enter) => Some(WindowCommand::SaveAndLeave),
        _ => match letter(event)? {
            's' => Some(WindowCommand::SaveAndLeave),
            'd' => Some(WindowCommand::LeaveWithoutSaving),
            _ => None,
        },
    }
}

/// The key's letter or, in a layout without Latin letters, that of its place on a US keyboard.
fn letter(event: &KeyEvent) -> Option<char> {
    let typed = event.logical_key.to_text()?.chars().next()?;
    if typed.is_ascii() {
        return Some(typed.to_ascii_lowercase());
    }

    let PhysicalKey::Code(code) = event.physical_key else {
        return None;
    };
    match code {
        KeyCode::KeyA => Some('a'),
        KeyCode::KeyC => Some('c'),
        KeyCode::KeyD => Some('d'),
        KeyCode::KeyF => Some('f'),
        KeyCode::KeyG => Some('g'),
        KeyCode::KeyH => Some('h'),
        KeyCode::KeyL => Some('l'),
        KeyCode::KeyN => Some('n'),
        KeyCode::KeyQ => Some('q'),
        KeyCode::KeyR => Some('r'),
        KeyCode::KeyS => Some('s'),
        KeyCode::KeyT => Some('t'),
        KeyCode::KeyV => Some('v'),
        KeyCode::KeyY => Some('y'),
        KeyCode::KeyZ => Some('z'),
        _ => None,
    }
}
