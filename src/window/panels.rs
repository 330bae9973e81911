//! The panels that float over the picture. They read the session, and answer with commands.

use std::time::Duration;

use egui::text::LayoutJob;
use egui::{
    Align2, Area, Color32, Context, FontId, Grid, Id, RichText, ScrollArea, Sense, Slider, Stroke, TextFormat, Ui,
    Vec2, vec2,
};
use glam::DVec3;

use super::controls::{Command, HELP};
use super::session::{Action, Session};
use super::theme::{self, ACCENT, DIM, ERROR, GAP, TEXT, WARNING};
use crate::diagnostic::{Diagnostic, Place};
use crate::viewer::{Input, Viewer};

const TREE_WIDTH: f32 = 170.0;
/// Points of window width below which the side panels would cover the picture.
const ROOM_FOR_SIDES: f32 = 520.0;

pub(super) struct Panels {
    pub are_shown: bool,
    pub shows_help: bool,
    pub asks_to_close: bool,
    shows_tree: bool,
    /// The selection that the tree last scrolled to.
    revealed: Option<usize>,
}

fn panel(context: &Context, name: &str, anchor: Align2, offset: Vec2, contents: impl FnOnce(&mut Ui)) {
    let inwards = vec2(-anchor.x().to_sign(), -anchor.y().to_sign()) * GAP;
    Area::new(Id::unique(name)).anchor(anchor, inwards + offset).show(context, |ui| theme::panel().show(ui, contents));
}

impl Panels {
    pub fn new(are_shown: bool) -> Self {
        Self { are_shown, shows_help: false, asks_to_close: false, shows_tree: true, revealed: None }
    }

    pub fn show(&mut self, context: &Context, session: &Session) -> Vec<Command> {
        let mut commands = Vec::new();
        if self.asks_to_close {
            close_question(context, &mut commands);
        }
        if !self.are_shown {
            return commands;
        }
        if let Some(viewer) = &session.viewer {
            timeline(context, session, viewer, &mut commands);
            if context.content_rect().width() >= ROOM_FOR_SIDES && !session.has_errors() {
                self.tree(context, viewer, &mut commands);
                selection(context, viewer);
            }
        } else if !session.has_errors() {
            panel(context, "loading", Align2::CENTER_CENTER, Vec2::ZERO, |ui| _ = ui.label("Loading..."));
        }
        diagnostics(context, session);
        notice(context, session);
        if self.shows_help {
            help(context);
        }
        commands
    }

    fn tree(&mut self, context: &Context, viewer: &Viewer, commands: &mut Vec<Command>) {
        let objects = &viewer.scene().objects;
        panel(context, "tree", Align2::LEFT_TOP, Vec2::ZERO, |ui| {
            ui.set_width(TREE_WIDTH);
            ui.horizontal(|ui| {
                ui.label(RichText::new(format!("Objects ({})", objects.len())).color(DIM));
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    self.shows_tree ^= ui.small_button(if self.shows_tree { "hide" } else { "show" }).clicked();
                });
            });
            if !self.shows_tree {
                return;
            }
            let row_height = ui.spacing().interact_size.y + 2.0;
            let pitch = row_height + ui.spacing().item_spacing.y;
            let height = (context.content_rect().height() * 0.5).min(pitch * objects.len() as f32);
            let mut area =
                ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink([false, true]);
            if let Some(object) = viewer.selection().filter(|_| self.revealed != viewer.selection()) {
                area = area.vertical_scroll_offset((object as f32 * pitch - height / 2.0).max(0.0));
            }
            self.revealed = viewer.selection();
            area.show_rows(ui, row_height, objects.len(), |ui, rows| {
                for number in rows {
                    if tree_row(ui, viewer, number, row_height) {
                        self.revealed = Some(number);
                        commands.push(Input::Select(Some(number)).into());
                    }
                }
            });
        });
    }
}

/// Returns whether it was clicked.
fn tree_row(ui: &mut Ui, viewer: &Viewer, number: usize, height: f32) -> bool {
    let (object, is_selected) = (&viewer.scene().objects[number], viewer.selection() == Some(number));
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    if is_selected || response.hovered() {
        ui.painter().rect_filled(
            rect,
            4.0,
            if is_selected { ui.visuals().selection.bg_fill } else { Color32::from_white_alpha(10) },
        );
    }
    let kind_color = if is_selected { TEXT } else { DIM };
    let kind = ui.painter().text(
        rect.right_center() - vec2(4.0, 0.0),
        Align2::RIGHT_CENTER,
        object.body.kind(),
        FontId::proportional(10.5),
        kind_color,
    );
    let indent = 4.0 + 10.0 * (viewer.stage().lineage(number).count() - 1).min(8) as f32;
    let painter = ui.painter().with_clip_rect(rect.with_max_x(kind.left() - 4.0));
    let name_color = if object.visible { TEXT } else { DIM };
    painter.text(
        rect.left_center() + vec2(indent, 0.0),
        Align2::LEFT_CENTER,
        &object.name,
        FontId::proportional(13.0),
        name_color,
    );
    response.clicked()
}

fn selection(context: &Context, viewer: &Viewer) {
    let Some(number) = viewer.selection() else { return };
    let object = &viewer.scene().objects[number];
    panel(context, "selection", Align2::RIGHT_TOP, Vec2::ZERO, |ui| {
        ui.horizontal(|ui| {
            ui.label(RichText::new(&object.name).size(15.0).color(ACCENT));
            ui.label(RichText::new(object.body.kind()).color(DIM));
        });
        let rotation = viewer.stage().rotation(number);
        let rows: [(&str, DVec3, bool); 3] = [
            ("position", object.placement.position, false),
            ("rotation", rotation, rotation != object.placement.rotation),
            ("scale", object.placement.scale, false),
        ];
        Grid::new("values").min_col_width(0.0).show(ui, |ui| {
            for (name, values, is_changed) in rows {
                ui.label(RichText::new(name).color(DIM));
                let text: String = values.to_array().iter().map(|value| format!(" {value:7.2}")).collect();
                ui.label(RichText::new(text).monospace().color(if is_changed { ACCENT } else { TEXT }));
                ui.end_row();
            }
        });
        if viewer.has_unsaved_rotations() {
            ui.label(RichText::new("Ctrl+S saves, Ctrl+Z undoes").size(11.0).color(DIM));
        }
    });
}

fn timeline(context: &Context, session: &Session, viewer: &Viewer, commands: &mut Vec<Command>) {
    let width = (context.content_rect().width() - 4.0 * GAP).min(900.0);
    panel(context, "timeline", Align2::CENTER_BOTTOM, Vec2::ZERO, |ui| {
        ui.horizontal(|ui| {
            let play = if session.clock.is_running() { ("⏸", "Pause (Space)") } else { ("▶", "Play (Space)") };
            let buttons = [
                (("⏮", "Restart (Home)"), Action::Restart),
                (("⏴", "Step back (Left)"), Action::Step(-1.0)),
                (play, Action::TogglePause),
                (("⏵", "Step on (Right)"), Action::Step(1.0)),
            ];
            for ((icon, tip), action) in buttons {
                commands.extend(
                    ui.add_sized([28.0, 20.0], egui::Button::new(icon))
                        .on_hover_text(tip)
                        .clicked()
                        .then_some(Command::from(action)),
                );
            }
            let (is_roomy, duration) = (width > 640.0, viewer.scene().duration);
            ui.spacing_mut().slider_width = (width - if is_roomy { 440.0 } else { 270.0 }).max(30.0);
            let mut time = viewer.time.min(duration);
            if ui.add(Slider::new(&mut time, 0.0..=duration).show_value(false).smart_aim(false)).changed() {
                commands.push(Action::Scrub(time).into());
            }
            ui.label(RichText::new(format!("{:7.2} s", viewer.time)).monospace());
            if is_roomy {
                let counts = session.stats.counts;
                let details = format!(
                    "{} draw calls\n{} triangles\n{} particles",
                    counts.draw_calls, counts.triangles, counts.particles
                );
                ui.label(RichText::new(format!("{:6.1} ms", session.stats.frame_ms(30))).monospace().color(DIM))
                    .on_hover_text(details);
                let cameras = &viewer.scene().cameras;
                let name =
                    cameras.get(viewer.camera).map_or("framing", |camera| camera.name.as_deref().unwrap_or("camera"));
                let button =
                    ui.add_sized([80.0, 20.0], egui::Button::new(name).truncate()).on_hover_text("Next camera (C)");
                commands.extend(button.clicked().then_some(Command::from(Input::NextCamera)));
            }
            commands.extend(ui.button("?").on_hover_text("Help (H)").clicked().then_some(Command::ToggleHelp));
        });
    });
}

fn diagnostics(context: &Context, session: &Session) {
    if session.diagnostics.is_empty() {
        return;
    }
    let screen = context.content_rect();
    // Errors take the place of the side panels; warnings keep out of their way.
    let (anchor, offset, share) = if session.has_errors() {
        (Align2::CENTER_TOP, Vec2::ZERO, 0.6)
    } else {
        (Align2::CENTER_BOTTOM, vec2(0.0, -50.0), 0.2)
    };
    let key = format!("diagnostics {:?}", session.diagnostics.iter().map(|found| &found.message).collect::<Vec<_>>());
    panel(context, &key, anchor, offset, |ui| {
        ui.set_width((screen.width() - 4.0 * GAP).min(860.0));
        if session.has_errors() {
            let state = if session.viewer.is_some() {
                "Showing the last good scene until a save mends this"
            } else {
                "Waiting for a save that mends this"
            };
            ui.label(RichText::new(state).color(DIM));
        }
        ScrollArea::vertical()
            .max_height(screen.height() * share)
            .min_scrolled_height(screen.height() * share)
            .auto_shrink([false, true])
            .show(ui, |ui| {
                session.diagnostics.iter().for_each(|found| diagnostic(ui, found));
            });
    });
}

fn diagnostic(ui: &mut Ui, found: &Diagnostic) {
    let color = if found.is_error() { ERROR } else { WARNING };
    ui.add_space(4.0);
    ui.label(RichText::new(&found.message).size(15.0).color(color));
    found.place.iter().for_each(|place| excerpt(ui, "", place, color));
    if let Some(hint) = &found.hint {
        ui.label(format!("Hint: {hint}"));
    }
    found.named_at.iter().for_each(|place| excerpt(ui, "named at ", place, color));
}

fn excerpt(ui: &mut Ui, prefix: &str, place: &Place, color: Color32) {
    ui.label(RichText::new(format!("{prefix}{}", place.position())).monospace().color(DIM));
    let plain = TextFormat::simple(FontId::monospace(13.0), TEXT);
    let marked = TextFormat { color, underline: Stroke::new(1.5, color), ..plain.clone() };
    let mut line = LayoutJob::default();
    line.append(place.before.trim_start(), 0.0, plain.clone());
    line.append(if place.marked.is_empty() { " " } else { &place.marked }, 0.0, marked);
    line.append(&place.after, 0.0, plain);
    egui::Frame::new().fill(Color32::from_black_alpha(130)).corner_radius(4).inner_margin(6).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.label(line);
    });
}

fn notice(context: &Context, session: &Session) {
    let Some(notice) = &session.notice else { return };
    let Some(left) = Duration::from_secs(if notice.is_error { 12 } else { 3 }).checked_sub(notice.since.elapsed())
    else {
        return;
    };
    context.request_repaint_after(left);
    panel(context, "notice", Align2::CENTER_BOTTOM, vec2(0.0, -50.0), |ui| {
        ui.add(
            egui::Label::new(RichText::new(&notice.text).color(if notice.is_error { ERROR } else { TEXT })).extend(),
        );
    });
}

fn help(context: &Context) {
    panel(context, "help", Align2::CENTER_CENTER, Vec2::ZERO, |ui| {
        Grid::new("keys").spacing([24.0, 5.0]).show(ui, |ui| {
            for (keys, meaning) in HELP {
                ui.label(RichText::new(keys).color(ACCENT));
                ui.label(meaning);
                ui.end_row();
            }
        });
    });
}

fn close_question(context: &Context, commands: &mut Vec<Command>) {
    egui::Modal::new(Id::unique("close")).frame(theme::panel().inner_margin(18)).show(context, |ui| {
        ui.label(RichText::new("Save the rotations before closing?").size(16.0));
        ui.add_space(10.0);
        ui.horizontal(|ui| {
            let answers = [
                ("Save (S)", Command::SaveAndClose),
                ("Discard (D)", Command::CloseWithoutSaving),
                ("Cancel (Esc)", Command::KeepOpen),
            ];
            commands
                .extend(answers.into_iter().filter(|(text, _)| ui.button(*text).clicked()).map(|(_, command)| command));
        });
    });
}
