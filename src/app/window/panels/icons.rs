//! The signs on the clock's buttons, which the font lacks.

use egui::{Button, Pos2, Rect, Response, Shape, Stroke, Ui, Vec2, vec2};

use crate::app::window::theme::TEXT;

const BUTTON_SIZE: Vec2 = vec2(28.0, 20.0);
const ICON_HEIGHT: f32 = 10.0;
const BAR_WIDTH: f32 = 2.0;
const LINE_WIDTH: f32 = 1.5;

/// Positions are from the middle of the button: along x, or as x and y with y downwards.
pub(super) enum IconPart {
    Bar {
        center: f32,
    },
    Arrow {
        base: f32,
        tip: f32,
    },
    Line(&'static [[f32; 2]]),
    /// Convex and filled.
    Polygon(&'static [[f32; 2]]),
}

pub(super) const RESTART: &[IconPart] = &[bar(-6.0), arrow(1.0, -5.0), arrow(7.0, 1.0)];
pub(super) const STEP_BACK: &[IconPart] = &[arrow(1.0, -5.0), bar(4.0)];
pub(super) const STEP_ON: &[IconPart] = &[bar(-4.0), arrow(-1.0, 5.0)];
pub(super) const PLAY: &[IconPart] = &[arrow(-4.0, 5.5)];
pub(super) const PAUSE: &[IconPart] = &[bar(-2.5), bar(2.5)];

/// Two arrows that chase each other.
pub(super) const LOOP: &[IconPart] = &[
    IconPart::Line(&[[-6.5, 1.0], [-6.5, -2.0], [-5.0, -3.5], [3.0, -3.5]]),
    IconPart::Polygon(&[[3.0, -6.5], [7.5, -3.5], [3.0, -0.5]]),
    IconPart::Line(&[[6.5, -1.0], [6.5, 2.0], [5.0, 3.5], [-3.0, 3.5]]),
    IconPart::Polygon(&[[-3.0, 6.5], [-7.5, 3.5], [-3.0, 0.5]]),
];

/// An arrow back to the start, and a floppy disk.
pub(super) const RESTART_ON_SAVE: &[IconPart] = &[
    bar(-9.0),
    arrow(-2.5, -8.0),
    IconPart::Line(&[
        [0.5, 4.5],
        [0.5, -4.5],
        [7.0, -4.5],
        [9.5, -2.0],
        [9.5, 4.5],
        [0.0, 4.5],
    ]),
    IconPart::Polygon(&[[3.0, -4.5], [6.0, -4.5], [6.0, -2.0], [3.0, -2.0]]),
    IconPart::Polygon(&[[3.0, 1.0], [7.0, 1.0], [7.0, 4.5], [3.0, 4.5]]),
];

const fn bar(center: f32) -> IconPart {
    IconPart::Bar { center }
}

const fn arrow(base: f32, tip: f32) -> IconPart {
    IconPart::Arrow { base, tip }
}

pub(super) fn button(ui: &mut Ui, icon: &[IconPart]) -> Response {
    switch(ui, icon, false)
}

/// A button that is lit while it is on.
pub(super) fn switch(ui: &mut Ui, icon: &[IconPart], is_on: bool) -> Response {
    let response = ui.add_sized(BUTTON_SIZE, Button::new("").selected(is_on));
    for part in icon {
        ui.painter().add(part.shape(response.rect.center()));
    }
    response
}

impl IconPart {
    fn shape(&self, middle: Pos2) -> Shape {
        let placed = |points: &[[f32; 2]]| points.iter().map(|&it| middle + it.into()).collect();

        match *self {
            Self::Bar { center } => {
                let size = vec2(BAR_WIDTH, ICON_HEIGHT);
                let rect = Rect::from_center_size(middle + vec2(center, 0.0), size);
                Shape::rect_filled(rect, 0.0, TEXT)
            }
            Self::Arrow { base, tip } => {
                let corners = vec![
                    middle + vec2(base, -ICON_HEIGHT / 2.0),
                    middle + vec2(tip, 0.0),
                    middle + vec2(base, ICON_HEIGHT / 2.0),
                ];
                Shape::convex_polygon(corners, TEXT, Stroke::NONE)
            }
            Self::Line(points) => Shape::line(placed(points), Stroke::new(LINE_WIDTH, TEXT)),
            Self::Polygon(corners) => Shape::convex_polygon(placed(corners), TEXT, Stroke::NONE),
        }
    }
}
