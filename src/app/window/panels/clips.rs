//! The list of clips of a model that is opened by itself.

use egui::{ScrollArea, Ui};

use super::tree::{ROW_HEIGHT, blank_row, write_row};
use crate::app::window::command::{SessionCommand, WindowCommand};
use crate::app::window::theme::{DIM, TEXT};
use crate::scene::Scene;

/// Shows nothing for any other scene.
pub(super) fn show(ui: &mut Ui, scene: &Scene, room: f32, commands: &mut Vec<WindowCommand>) {
    let Some(body) = scene.lone_mesh() else {
        return;
    };
    let Some(rig) = body.rig.as_ref().filter(|rig| !rig.clips.is_empty()) else {
        return;
    };
    let playing = body.playback.map(|playback| playback.clip);
    let count = rig.clips.len() + 1;

    ui.add(egui::Separator::default().spacing(ROW_HEIGHT));
    let height = (room - ROW_HEIGHT)
        .min(ROW_HEIGHT * count as f32)
        .max(ROW_HEIGHT);
    let area = ScrollArea::vertical()
        .id_salt("clips")
        .auto_shrink([false, true]);
    area.max_height(height)
        .min_scrolled_height(height)
        .show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
            for clip in rows.map(|row| row.checked_sub(1)) {
                let (name, length) = match clip.map(|clip| &rig.clips[clip]) {
                    Some(clip) => (clip.name.as_str(), format!("{:.2} s", clip.duration)),
                    None => ("At rest", String::new()),
                };

                let row = blank_row(ui, clip == playing);
                write_row(
                    ui,
                    row.rect,
                    [name, &length],
                    [TEXT, if clip == playing { TEXT } else { DIM }],
                );
                if row.clicked() {
                    commands.push(SessionCommand::PlayClip(clip).into());
                }
            }
        });
}
