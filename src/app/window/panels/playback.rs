//! The timeline's controls for the loop, restart on save and the speed.

use egui::{Button, Popup, RectAlign, Ui, Vec2, vec2};

use super::icons::{self, IconPart};
use crate::app::window::command::{SessionCommand, WindowCommand};
use crate::app::window::session::{Session, speed_label, switch_label};
use crate::editor::Clock;

/// Wide enough for every speed, so that the bar keeps its layout.
const SPEED_BUTTON_SIZE: Vec2 = vec2(52.0, 20.0);
/// Between the speed's button and its menu, which lifts the menu clear of the bar.
const MENU_GAP: f32 = 14.0;
/// Wide enough that no speed wraps.
const MENU_WIDTH: f32 = 64.0;
/// On each side of a speed in the menu.
const MENU_PADDING: f32 = 6.0;

pub(super) fn show(ui: &mut Ui, session: &Session, commands: &mut Vec<WindowCommand>) {
    let is_looping = session.clock.is_looping();
    if switch(ui, icons::LOOP, "Loop", "L", is_looping) {
        commands.push(SessionCommand::ToggleLoop.into());
    }

    let restarts = session.restarts_on_save;
    if switch(ui, icons::RESTART_ON_SAVE, "Restart on save", "A", restarts) {
        commands.push(SessionCommand::ToggleRestartOnSave.into());
    }

    speed_menu(ui, session.clock.speed(), commands);
}

/// Returns whether it was clicked.
fn switch(ui: &mut Ui, icon: &[IconPart], name: &str, key: &str, is_on: bool) -> bool {
    let tip = format!("{name}: {} ({key})", switch_label(is_on));
    icons::switch(ui, icon, is_on).on_hover_text(tip).clicked()
}

fn speed_menu(ui: &mut Ui, current: f64, commands: &mut Vec<WindowCommand>) {
    let label = speed_label(current);
    let tip = format!("Speed: {label} (- and +)");
    let button = ui.add_sized(SPEED_BUTTON_SIZE, Button::new(label));

    let menu = Popup::menu(&button).align(RectAlign::TOP).gap(MENU_GAP);
    menu.width(MENU_WIDTH).show(|ui| {
        ui.spacing_mut().button_padding.x = MENU_PADDING;
        for speed in Clock::SPEEDS.into_iter().rev() {
            let row = ui.selectable_label(speed == current, speed_label(speed));
            if row.clicked() {
                commands.push(SessionCommand::SetSpeed(speed).into());
            }
        }
    });
    button.on_hover_text(tip);
}
