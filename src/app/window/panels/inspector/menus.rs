//! The inspector's menus, and its buttons that add to a list.

use egui::{Align2, FontId, Popup, Rect, Response, ScrollArea, Sense, Ui, vec2};

use super::rows::RowPainter;
use super::widgets;
use crate::app::window::panels::icons;
use crate::app::window::theme::{DIM, TEXT};
use crate::document::Ease;
use crate::document::change::Change;
use crate::document::path::{Step, then};
use crate::document::schema::Type;
use crate::ide::form::{Row, Track, Widget, starter};

const FONT: FontId = FontId::proportional(12.5);
const MENU_WIDTH: f32 = 130.0;

fn menu(button: &Response, contents: impl FnOnce(&mut Ui)) {
    let height = button.ctx.content_rect().height() - 24.0;
    Popup::menu(button).show(|ui| {
        ui.set_width(MENU_WIDTH);
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().max_height(height).show(ui, contents);
    });
}

/// Returns whether it was picked.
fn item(ui: &mut Ui, label: &str, doc: &str, is_current: bool) -> bool {
    let mut response = ui.selectable_label(is_current, label);
    if !doc.is_empty() {
        response = response.on_hover_text(doc.replace('`', ""));
    }
    response.clicked() && !is_current
}

impl RowPainter<'_> {
    /// A field that opens a menu, or that does one thing.
    fn button(&self, ui: &Ui, rect: Rect, steps: &[Step], text: &str, is_lit: bool) -> Response {
        let response = ui.interact(rect, self.id(steps).with("button"), Sense::CLICK);
        let fill = ui.style().interact(&response).weak_bg_fill;
        ui.painter().rect_filled(rect, 3.0, fill);
        widgets::cut_text(
            ui,
            rect.shrink2(vec2(5.0, 0.0)),
            text,
            FONT,
            if is_lit { TEXT } else { DIM },
        );
        response
    }

    /// Shows `current`, and offers all that the value can be instead.
    pub fn chooser(&mut self, ui: &Ui, rect: Rect, row: &Row, current: &str) {
        let button = self.button(ui, rect, &row.steps, current, row.is_stated);
        icons::paint(
            ui.painter(),
            icons::OPEN,
            rect.right_center() - vec2(9.0, 0.0),
            DIM,
        );
        menu(&button, |ui| self.variants(ui, row));
    }

    fn variants(&mut self, ui: &mut Ui, row: &Row) {
        for variant in row.variants(self.time, self.materials) {
            let is_current = match &row.widget {
                Widget::Named(name) => *name == variant.label,
                Widget::Number { .. } => variant.label == "Number",
                Widget::Range(_) => variant.label == "Range",
                Widget::Vector { .. } => variant.label == "Vector",
                Widget::List { .. } => variant.label == "List",
                Widget::Map { .. } => variant.label == "Map",
                _ => row.text.as_ref() == Some(&variant.text),
            };
            if item(ui, &variant.label, variant.doc, is_current) {
                self.change(row.steps.clone(), Change::Set(variant.text));
            }
        }
    }

    pub fn row_menu(&mut self, button: &Response, row: &Row) {
        menu(button, |ui| {
            let is_field = row.steps.last() == Some(&row.field.name.into());
            let label = if is_field {
                "Reset to the default"
            } else {
                "Remove"
            };
            if ui
                .add_enabled_ui(row.can_be_removed, |ui| item(ui, label, "", false))
                .inner
            {
                self.change(row.steps.clone(), Change::Remove);
            }

            // A chooser has them in its own menu, and a plain list of keys can be nothing else.
            let has_chooser = matches!(
                row.widget,
                Widget::Named(_) | Widget::Unset | Widget::Toggle(_)
            );
            if !has_chooser && row.variants(self.time, self.materials).len() > 1 {
                ui.separator();
                self.variants(ui, row);
            }
        });
    }

    /// `value` is the row of the key's value.
    pub fn key_menu(&mut self, button: &Response, key: &Row, value: &Row) {
        menu(button, |ui| {
            if ui
                .add_enabled_ui(key.can_be_removed, |ui| {
                    item(ui, "Remove the key", "", false)
                })
                .inner
            {
                self.change(key.steps.clone(), Change::Remove);
            }
            if value.variants(self.time, &[]).len() > 1 {
                ui.separator();
                self.variants(ui, value);
            }
        });
    }

    pub fn ease_chooser(&mut self, ui: &Ui, rect: Rect, key: &Row, ease: Ease) {
        let steps = then(&key.steps, Step::Index(2));
        let current = format!("{ease:?}");
        let button = ui.interact(rect, self.id(&steps), Sense::CLICK);
        let color = if ease == Ease::Linear && !button.hovered() {
            DIM
        } else {
            TEXT
        };
        let painter = ui.painter().with_clip_rect(rect);
        painter.rect_filled(rect, 3.0, ui.style().interact(&button).weak_bg_fill);
        painter.text(
            rect.center(),
            Align2::CENTER_CENTER,
            &current,
            FontId::proportional(11.0),
            color,
        );

        menu(&button, |ui| {
            for option in &Ease::schema().options {
                if item(ui, option.name, &option.doc, option.name == current) {
                    let change = match option.name {
                        "Linear" => Change::Remove,
                        name => Change::Set(name.to_owned()),
                    };
                    self.change(steps.clone(), change);
                }
            }
        });
    }

    pub fn list_adder(&mut self, ui: &Ui, rect: Rect, row: &Row, count: usize, items: &Type) {
        let text = match count - row.children.len() {
            0 => "+ Add".to_owned(),
            hidden => format!("+ Add  ({hidden} more in the file)"),
        };
        let button = self.button(ui, rect, &row.steps, &text, false);
        let steps = then(&row.steps, Step::Index(count));

        let variants = row.item_variants(items);
        if let [only] = &variants[..] {
            if button.clicked() {
                self.change(steps, Change::Set(only.text.clone()));
            }
            return;
        }
        menu(&button, |ui| {
            for variant in variants {
                if item(ui, &variant.label, variant.doc, false) {
                    self.change(steps.clone(), Change::Set(variant.text));
                }
            }
        });
    }

    pub fn map_adder(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        row: &Row,
        names: &[String],
        values: &Type,
    ) {
        let hint = match names.len() - row.children.len() {
            0 => "+ Type a new name".to_owned(),
            hidden => format!("+ New name  ({hidden} more in the file)"),
        };
        let id = self.id(&row.steps).with("new");
        let name = widgets::text(ui, rect, id, "", &hint, false);

        if let Some(name) = name.filter(|name| !names.contains(name)) {
            self.change(
                then(&row.steps, Step::Name(name)),
                Change::Set(starter(values, row.field)),
            );
        }
    }

    /// For a list that has no keys yet.
    pub fn first_keys(&mut self, ui: &mut Ui, rect: Rect, row: &Row, track: &Track) {
        let Some(value) = track.value_at(0.0) else {
            ui.painter().text(
                rect.left_center(),
                Align2::LEFT_CENTER,
                "Mend these keys in the file",
                FONT,
                DIM,
            );
            return;
        };

        if self
            .button(ui, rect, &row.steps, "+ Add keys", false)
            .clicked()
        {
            let keys = format!("[(0, {value}), (1, {value})]");
            self.change(row.steps.clone(), Change::Set(keys));
            ui.data_mut(|data| data.insert_temp(self.id(&row.steps).with("fold"), true));
        }
    }
}
