//! The bar with the clock's controls, the frame time and the camera.

use egui::{Align2, Button, Context, RichText, Slider, Ui, Vec2, vec2};

use super::{Panel, icons, playback, room};
use crate::app::stats::Stats;
use crate::app::window::command::{SessionCommand, WindowCommand};
use crate::app::window::session::Session;
use crate::app::window::theme::DIM;
use crate::editor::{Input, Viewer};
use crate::scene::camera::CameraSpec;

/// What the bar takes up at the bottom of the window, for other panels to keep clear of.
pub(super) const CLEARANCE: f32 = 50.0;

const MAX_WIDTH: f32 = 900.0;
/// A narrower bar leaves these parts out.
const MIN_WIDTH_FOR_PLAYBACK: f32 = 460.0;
const MIN_WIDTH_FOR_CAMERA: f32 = 570.0;
const MIN_WIDTH_FOR_FRAME_TIME: f32 = 700.0;

/// The widths of the parts, with their spacing. The slider gets what is left.
const FIXED_PARTS_WIDTH: f32 = 262.0;
const FRAME_TIME_WIDTH: f32 = 79.0;
const CAMERA_WIDTH: f32 = 88.0;
const MIN_SLIDER_WIDTH: f32 = 30.0;

const CAMERA_BUTTON_SIZE: Vec2 = vec2(80.0, 20.0);
/// The frame time is the median of so many frames, which keeps it steady enough to read.
const TIMED_FRAMES: usize = 30;

pub(super) fn show(
    context: &Context,
    session: &Session,
    viewer: &Viewer,
    commands: &mut Vec<WindowCommand>,
) {
    let width = room(context).x.min(MAX_WIDTH);
    let has_playback = width > MIN_WIDTH_FOR_PLAYBACK;
    let has_frame_time = width > MIN_WIDTH_FOR_FRAME_TIME;
    let has_camera = width > MIN_WIDTH_FOR_CAMERA;

    let mut slider_width = width - FIXED_PARTS_WIDTH;
    if has_playback {
        slider_width -= playback::WIDTH;
    }
    if has_frame_time {
        slider_width -= FRAME_TIME_WIDTH;
    }
    if has_camera {
        slider_width -= CAMERA_WIDTH;
    }

    Panel::new("timeline", Align2::CENTER_BOTTOM).show(context, |ui| {
        ui.horizontal(|ui| {
            clock_buttons(ui, session, commands);
            time_slider(ui, viewer, slider_width.max(MIN_SLIDER_WIDTH), commands);

            if has_playback {
                playback::show(ui, session, commands);
            }
            if has_frame_time {
                frame_time(ui, &session.stats);
            }
            if has_camera {
                camera_button(ui, viewer, commands);
            }
            if ui.button("?").on_hover_text("Help (H)").clicked() {
                commands.push(WindowCommand::ToggleHelp);
            }
        });
    });
}

fn clock_buttons(ui: &mut Ui, session: &Session, commands: &mut Vec<WindowCommand>) {
    use SessionCommand::{Restart, Step, TogglePause};

    let mut button = |icon, tip: &str, command: SessionCommand| {
        if icons::button(ui, icon).on_hover_text(tip).clicked() {
            commands.push(command.into());
        }
    };

    button(icons::RESTART, "Restart (Home)", Restart);
    button(icons::STEP_BACK, "Step back (Left)", Step(-1.0));
    if session.clock.is_running() {
        button(icons::PAUSE, "Pause (Space)", TogglePause);
    } else {
        button(icons::PLAY, "Play (Space)", TogglePause);
    }
    button(icons::STEP_ON, "Step on (Right)", Step(1.0));
}

/// The clock may be past the scene's duration, where the slider ends.
fn time_slider(ui: &mut Ui, viewer: &Viewer, width: f32, commands: &mut Vec<WindowCommand>) {
    let duration = viewer.scene().duration;
    let mut time = viewer.time.min(duration);

    ui.spacing_mut().slider_width = width;
    let slider = Slider::new(&mut time, 0.0..=duration)
        .show_value(false)
        .smart_aim(false);
    if ui.add(slider).changed() {
        commands.push(SessionCommand::Scrub(time).into());
    }

    ui.label(RichText::new(format!("{:7.2} s", viewer.time)).monospace());
}

fn frame_time(ui: &mut Ui, stats: &Stats) {
    let text = format!("{:6.1} ms", stats.frame_ms(TIMED_FRAMES));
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
