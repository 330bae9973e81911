//! The bar along the bottom: the clock's controls, the frame time and the camera, over the ruler.

use egui::{Align, Align2, Button, Context, Layout, Rect, RichText, Ui, Vec2, vec2};

use super::ruler::Ruler;
use super::{Panel, icons, playback};
use crate::app::stats::Stats;
use crate::app::window::command::{SessionCommand, WindowCommand};
use crate::app::window::session::Session;
use crate::app::window::theme::DIM;
use crate::editor::{Input, Viewer};
use crate::scene::camera::CameraSpec;

const CONTROLS_HEIGHT: f32 = 20.0;
const RULER_HEIGHT: f32 = 38.0;
const ROW_GAP: f32 = 4.0;
/// With less room than this above it, the bar is one row: the play button, and the ruler.
const MIN_HEIGHT_FOR_TWO_ROWS: f32 = 300.0;

/// A narrower bar leaves these parts out.
const MIN_WIDTH_FOR_PLAYBACK: f32 = 420.0;
const MIN_WIDTH_FOR_CAMERA: f32 = 530.0;
const MIN_WIDTH_FOR_FRAME_TIME: f32 = 660.0;

const CAMERA_BUTTON_SIZE: Vec2 = vec2(90.0, 20.0);
/// The frame time is the median of so many frames, which keeps it steady enough to read.
const TIMED_FRAMES: usize = 30;

/// `key_times` are those of the selection, on its own clock.
pub(super) fn show(
    context: &Context,
    session: &Session,
    viewer: &Viewer,
    key_times: &[f64],
    free: &mut Rect,
    commands: &mut Vec<WindowCommand>,
) {
    let has_two_rows = free.height() >= MIN_HEIGHT_FOR_TWO_ROWS;
    let height = match has_two_rows {
        true => CONTROLS_HEIGHT + ROW_GAP + RULER_HEIGHT,
        false => RULER_HEIGHT,
    };
    let panel = Panel::bar("timeline", Align2::LEFT_BOTTOM, height, free);
    let room = panel.room();
    let ruler = Ruler {
        viewer,
        fps: session.fps(),
        key_times,
    };

    panel.show(context, |ui| {
        ui.set_width(room.x);
        ui.spacing_mut().item_spacing = vec2(2.0, ROW_GAP);
        ui.spacing_mut().interact_size.y = CONTROLS_HEIGHT;
        ui.spacing_mut().button_padding.y = 0.0;
        if has_two_rows {
            ui.horizontal(|ui| controls(ui, session, viewer, commands));
            return ruler.show(ui, RULER_HEIGHT, commands);
        }

        let layout = Layout::left_to_right(Align::Center);
        ui.allocate_ui_with_layout(room, layout, |ui| {
            play_button(ui, session, commands);
            ui.add_space(ROW_GAP);
            ruler.show(ui, RULER_HEIGHT, commands);
        });
    });
}

fn controls(ui: &mut Ui, session: &Session, viewer: &Viewer, commands: &mut Vec<WindowCommand>) {
    use SessionCommand::{Restart, Step};
    const GROUP_GAP: f32 = 10.0;

    let width = ui.available_width();
    button(ui, icons::RESTART, "Restart (Home)", Restart, commands);
    button(
        ui,
        icons::STEP_BACK,
        "Step back (Left)",
        Step(-1.0),
        commands,
    );
    play_button(ui, session, commands);
    button(ui, icons::STEP_ON, "Step on (Right)", Step(1.0), commands);

    if width > MIN_WIDTH_FOR_PLAYBACK {
        ui.add_space(GROUP_GAP);
        playback::show(ui, session, commands);
    }
    ui.label(RichText::new(format!("{:8.2} s", viewer.time)).monospace());

    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        if ui.button("?").on_hover_text("Help (H)").clicked() {
            commands.push(WindowCommand::ToggleHelp);
        }
        if width > MIN_WIDTH_FOR_CAMERA {
            camera_button(ui, viewer, commands);
        }
        if width > MIN_WIDTH_FOR_FRAME_TIME {
            ui.add_space(GROUP_GAP);
            frame_time(ui, &session.stats);
        }
    });
}

fn button(
    ui: &mut Ui,
    icon: &[icons::IconPart],
    tip: &str,
    command: SessionCommand,
    commands: &mut Vec<WindowCommand>,
) {
    if icons::button(ui, icon).on_hover_text(tip).clicked() {
        commands.push(command.into());
    }
}

fn play_button(ui: &mut Ui, session: &Session, commands: &mut Vec<WindowCommand>) {
    let (icon, tip) = match session.clock.is_running() {
        true => (icons::PAUSE, "Pause (Space)"),
        false => (icons::PLAY, "Play (Space)"),
    };
    button(ui, icon, tip, SessionCommand::TogglePause, commands);
}

fn frame_time(ui: &mut Ui, stats: &Stats) {
    let text = format!("{:6.1} ms a frame", stats.frame_ms(TIMED_FRAMES));
    let details = format!(
        "{} draw calls\n{} triangles\n{} particles",
        stats.counts.draw_calls, stats.counts.triangles, stats.counts.particles
    );

    ui.label(RichText::new(text).monospace().color(DIM))
        .on_hover_text(details);
}

fn camera_button(ui: &mut Ui, viewer: &Viewer, commands: &mut Vec<WindowCommand>) {
    let name = match viewer.scene().cameras.get(viewer.camera_number()) {
        Some(CameraSpec {
            name: Some(name), ..
        }) => name,
        Some(camera) if camera.stated().is_some() => "camera",
        _ => "framing",
    };

    let button = ui.add_sized(CAMERA_BUTTON_SIZE, Button::new(name).truncate());
    if button.on_hover_text("Next camera (C)").clicked() {
        commands.push(Input::NextCamera.into());
    }
}
