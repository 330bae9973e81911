//! What the mouse and the keys mean.

use glam::DVec2;
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, KeyCode, ModifiersState, NamedKey, PhysicalKey};

use super::command::{SessionCommand, WindowCommand};
use crate::editor::Input;

/// Pixels that a held pointer must travel before a click becomes a drag.
const DRAG_THRESHOLD: f64 = 3.0;
/// Of a touchpad's scrolling, to one notch of a wheel.
const PIXELS_PER_NOTCH: f64 = 50.0;

/// The keys, and what they do.
pub(super) const HELP: [(&str, &str); 18] = [
    ("Left click", "Select"),
    ("Left drag", "Turn an object, or orbit"),
    ("Right or middle drag", "Pan"),
    ("Wheel", "Zoom"),
    ("Space", "Pause or play"),
    ("Left, Right", "Step back, step on"),
    ("Home", "Restart"),
    ("L", "Loop, on or off"),
    ("A", "Restart on save, on or off"),
    ("-, +", "Slower, faster"),
    ("C", "Next camera"),
    ("F", "Frame the selection"),
    ("R", "Back to the scene's camera"),
    ("Ctrl+S, Ctrl+Z", "Save rotations, undo"),
    ("F12", "Screenshot"),
    ("Tab, H", "Panels, this help"),
    ("Esc", "Deselect"),
    ("Ctrl+Q", "Close"),
];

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
        asks_to_close: bool,
        is_over_panel: impl Fn([f64; 2]) -> bool,
    ) -> Option<WindowCommand> {
        match event {
            WindowEvent::ModifiersChanged(modifiers) => {
                self.modifiers = modifiers.state();
                None
            }
            WindowEvent::KeyboardInput {
                event,
                is_synthetic: false,
                ..
            } if event.state.is_pressed() => {
                if asks_to_close {
                    answer_to_closing(event)
                } else {
                    self.key(event)
                }
            }
            _ => {
                let is_covered = |pointer| asks_to_close || is_over_panel(pointer);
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
                Some(Input::Wheel(notches(delta)))
            }
            // The release may never come once another window has the pointer.
            WindowEvent::Focused(false) => {
                self.held.take()?;
                Some(Input::Release)
            }
            _ => None,
        }
    }

    fn press(&mut self, button: MouseButton) -> Option<Input> {
        let pixel = self.pointer.map(|at| at as u32);
        let input = match button {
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
                's' => SessionCommand::Save.into(),
                'z' if self.held.is_none() => Input::Undo.into(),
                'q' => WindowCommand::Close,
                _ => return None,
            },
            _ => match letter(event)? {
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

/// The keys of the question whether to save before closing.
fn answer_to_closing(event: &KeyEvent) -> Option<WindowCommand> {
    match event.logical_key {
        Key::Named(NamedKey::Escape) => Some(WindowCommand::KeepOpen),
        Key::Named(NamedKey::Enter) => Some(WindowCommand::SaveAndClose),
        _ => match letter(event)? {
            's' => Some(WindowCommand::SaveAndClose),
            'd' => Some(WindowCommand::CloseWithoutSaving),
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
        KeyCode::KeyH => Some('h'),
        KeyCode::KeyL => Some('l'),
        KeyCode::KeyQ => Some('q'),
        KeyCode::KeyR => Some('r'),
        KeyCode::KeyS => Some('s'),
        KeyCode::KeyZ => Some('z'),
        _ => None,
    }
}
