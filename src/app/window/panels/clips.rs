//! The list of clips of a model that is opened by itself.

use egui::{RichText, ScrollArea, Ui};

use crate::app::window::command::{SessionCommand, WindowCommand};
use crate::app::window::theme::DIM;
use crate::scene::Scene;

const MAX_HEIGHT: f32 = 200.0;

/// Shows nothing for any other scene.
pub(super) fn show(ui: &mut Ui, scene: &Scene, commands: &mut Vec<WindowCommand>) {
    let Some(body) = scene.lone_mesh() else {
        return;
    };
    let Some(rig) = body.rig.as_ref().filter(|rig| !rig.clips.is_empty()) else {
        return;
    };
    let playing = body.playback.map(|playback| playback.clip);

    ui.separator();
    ui.label(RichText::new(format!("Clips ({})", rig.clips.len())).color(DIM));
    let height = ui.spacing().interact_size.y;
    let area = ScrollArea::vertical()
        .id_salt("clips")
        .max_height(MAX_HEIGHT);
    area.auto_shrink([false, true])
        .show_rows(ui, height, rig.clips.len() + 1, |ui, rows| {
            for row in rows {
                let clip = row.checked_sub(1);
                let name = clip.map_or("At rest", |clip| &rig.clips[clip].name);
                let button = egui::Button::selectable(clip == playing, name).truncate();
                if ui.add(button).clicked() {
                    commands.push(SessionCommand::PlayClip(clip).into());
                }
            }
        });
}
