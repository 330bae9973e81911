//! The signs on buttons, which the font lacks.

use egui::{
    Button, Color32, Id, Painter, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2, vec2,
};

use self::IconPart::{Dot, Line, Polygon, Ring};
use crate::app::window::theme::TEXT;

const BUTTON_SIZE: Vec2 = vec2(26.0, 20.0);
const ICON_HEIGHT: f32 = 10.0;
const BAR_WIDTH: f32 = 2.0;
const LINE_WIDTH: f32 = 1.3;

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
    Ring {
        radius: f32,
    },
    Dot([f32; 2], f32),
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
    Line(&[[-6.5, 1.0], [-6.5, -2.0], [-5.0, -3.5], [3.0, -3.5]]),
    Polygon(&[[3.0, -6.5], [7.5, -3.5], [3.0, -0.5]]),
    Line(&[[6.5, -1.0], [6.5, 2.0], [5.0, 3.5], [-3.0, 3.5]]),
    Polygon(&[[-3.0, 6.5], [-7.5, 3.5], [-3.0, 0.5]]),
];

/// An arrow back to the start, and a floppy disk.
pub(super) const RESTART_ON_SAVE: &[IconPart] = &[
    bar(-9.0),
    arrow(-2.5, -8.0),
    Line(&[
        [0.5, 4.5],
        [0.5, -4.5],
        [7.0, -4.5],
        [9.5, -2.0],
        [9.5, 4.5],
        [0.0, 4.5],
    ]),
    Polygon(&[[3.0, -4.5], [6.0, -4.5], [6.0, -2.0], [3.0, -2.0]]),
    Polygon(&[[3.0, 1.0], [7.0, 1.0], [7.0, 4.5], [3.0, 4.5]]),
];

pub(super) const TREE: &[IconPart] = &[
    Line(&[[-6.0, -4.5], [6.0, -4.5]]),
    Line(&[[-2.0, 0.0], [6.0, 0.0]]),
    Line(&[[-2.0, 4.5], [6.0, 4.5]]),
    Line(&[[-5.0, -2.0], [-5.0, 4.5]]),
];
/// Two sliders.
pub(super) const INSPECTOR: &[IconPart] = &[
    Line(&[[-6.5, -3.0], [6.5, -3.0]]),
    Line(&[[-6.5, 3.0], [6.5, 3.0]]),
    Dot([2.5, -3.0], 2.3),
    Dot([-2.5, 3.0], 2.3),
];

/// A pointer.
pub(super) const TRACKBALL: &[IconPart] = &[
    Polygon(&[[-3.5, -6.5], [5.0, 1.5], [-3.5, 5.0]]),
    Line(&[[0.0, 1.5], [2.5, 7.0]]),
];
pub(super) const MOVE: &[IconPart] = &[
    Line(&[[-5.0, 0.0], [5.0, 0.0]]),
    Line(&[[0.0, -5.0], [0.0, 5.0]]),
    Polygon(&[[4.5, -2.7], [8.0, 0.0], [4.5, 2.7]]),
    Polygon(&[[-4.5, 2.7], [-8.0, 0.0], [-4.5, -2.7]]),
    Polygon(&[[-2.7, -4.5], [0.0, -8.0], [2.7, -4.5]]),
    Polygon(&[[2.7, 4.5], [0.0, 8.0], [-2.7, 4.5]]),
];
pub(super) const TURN: &[IconPart] = &[
    Line(&[
        [4.8, 2.8],
        [2.8, 4.8],
        [0.0, 5.5],
        [-2.8, 4.8],
        [-4.8, 2.8],
        [-5.5, 0.0],
        [-4.8, -2.8],
        [-2.8, -4.8],
        [0.0, -5.5],
        [2.8, -4.8],
        [4.2, -3.5],
    ]),
    Polygon(&[[6.5, -6.0], [6.8, -0.5], [1.5, -1.5]]),
];
pub(super) const SCALE: &[IconPart] = &[
    Polygon(&[[-6.5, 0.5], [-0.5, 0.5], [-0.5, 6.5], [-6.5, 6.5]]),
    Line(&[[0.0, 0.0], [4.5, -4.5]]),
    Polygon(&[[1.5, -6.5], [6.5, -6.5], [6.5, -1.5]]),
];
/// A magnet.
pub(super) const SNAP: &[IconPart] = &[
    Line(&[
        [-4.0, -2.5],
        [-4.0, 2.0],
        [-2.8, 4.6],
        [0.0, 5.7],
        [2.8, 4.6],
        [4.0, 2.0],
        [4.0, -2.5],
    ]),
    Polygon(&[[-5.7, -6.5], [-2.3, -6.5], [-2.3, -3.5], [-5.7, -3.5]]),
    Polygon(&[[2.3, -6.5], [5.7, -6.5], [5.7, -3.5], [2.3, -3.5]]),
];
pub(super) const GRID: &[IconPart] = &[
    Line(&[[-6.5, -2.5], [6.5, -2.5]]),
    Line(&[[-6.5, 2.5], [6.5, 2.5]]),
    Line(&[[-2.5, -6.5], [-2.5, 6.5]]),
    Line(&[[2.5, -6.5], [2.5, 6.5]]),
];
pub(super) const CAMERA: &[IconPart] = &[
    Polygon(&[[-7.0, -4.0], [2.0, -4.0], [2.0, 4.0], [-7.0, 4.0]]),
    Polygon(&[[2.0, 0.0], [7.0, -4.0], [7.0, 4.0]]),
];
pub(super) const UNDO: &[IconPart] = &[
    Line(&[
        [-3.0, -2.5],
        [2.5, -2.5],
        [4.8, -1.3],
        [5.7, 1.2],
        [4.8, 3.8],
        [2.5, 5.0],
        [-2.0, 5.0],
    ]),
    Polygon(&[[-2.5, 1.0], [-7.0, -2.5], [-2.5, -6.0]]),
];
pub(super) const REDO: &[IconPart] = &[
    Line(&[
        [3.0, -2.5],
        [-2.5, -2.5],
        [-4.8, -1.3],
        [-5.7, 1.2],
        [-4.8, 3.8],
        [-2.5, 5.0],
        [2.0, 5.0],
    ]),
    Polygon(&[[2.5, -6.0], [7.0, -2.5], [2.5, 1.0]]),
];

pub(super) const EYE: &[IconPart] = &[
    Line(&[
        [-6.0, 0.0],
        [-3.2, -2.8],
        [0.0, -3.6],
        [3.2, -2.8],
        [6.0, 0.0],
        [3.2, 2.8],
        [0.0, 3.6],
        [-3.2, 2.8],
        [-6.0, 0.0],
    ]),
    Dot([0.0, 0.0], 1.8),
];
pub(super) const SHUT_EYE: &[IconPart] = &[Line(&[
    [-6.0, -1.0],
    [-3.2, 1.8],
    [0.0, 2.6],
    [3.2, 1.8],
    [6.0, -1.0],
])];
pub(super) const SOLO: &[IconPart] = &[Ring { radius: 4.2 }];
pub(super) const SOLO_ON: &[IconPart] = &[Ring { radius: 4.2 }, Dot([0.0, 0.0], 2.2)];

pub(super) const KEY: &[IconPart] = &[Polygon(&[[0.0, -4.5], [4.5, 0.0], [0.0, 4.5], [-4.5, 0.0]])];
pub(super) const NO_KEY: &[IconPart] = &[Line(&[
    [-1.8, -1.8],
    [0.0, -3.6],
    [3.6, 0.0],
    [0.0, 3.6],
    [-3.6, 0.0],
    [-1.8, -1.8],
])];
pub(super) const MENU: &[IconPart] = &[
    Dot([0.0, -4.0], 1.1),
    Dot([0.0, 0.0], 1.1),
    Dot([0.0, 4.0], 1.1),
];
pub(super) const OPEN: &[IconPart] = &[Polygon(&[[-3.5, -2.0], [3.5, -2.0], [0.0, 2.5]])];
pub(super) const SHUT: &[IconPart] = &[Polygon(&[[-2.0, -3.5], [2.5, 0.0], [-2.0, 3.5]])];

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
    paint(ui.painter(), icon, response.rect.center(), TEXT);
    response
}

/// A button with no frame, which lights up under the pointer.
pub(super) fn bare(ui: &Ui, rect: Rect, id: Id, icon: &[IconPart], color: Color32) -> Response {
    let response = ui.interact(rect, id, Sense::CLICK);
    let color = if response.hovered() {
        Color32::WHITE
    } else {
        color
    };
    paint(ui.painter(), icon, rect.center(), color);
    response
}

pub(super) fn paint(painter: &Painter, icon: &[IconPart], middle: Pos2, color: Color32) {
    painter.extend(icon.iter().map(|part| part.shape(middle, color)));
}

impl IconPart {
    fn shape(&self, middle: Pos2, color: Color32) -> Shape {
        let placed = |points: &[[f32; 2]]| points.iter().map(|&it| middle + it.into()).collect();

        match *self {
            Self::Bar { center } => {
                let size = vec2(BAR_WIDTH, ICON_HEIGHT);
                let rect = Rect::from_center_size(middle + vec2(center, 0.0), size);
                Shape::rect_filled(rect, 0.0, color)
            }
            Self::Arrow { base, tip } => {
                let corners = vec![
                    middle + vec2(base, -ICON_HEIGHT / 2.0),
                    middle + vec2(tip, 0.0),
                    middle + vec2(base, ICON_HEIGHT / 2.0),
                ];
                Shape::convex_polygon(corners, color, Stroke::NONE)
            }
            Self::Line(points) => Shape::line(placed(points), Stroke::new(LINE_WIDTH, color)),
            Self::Ring { radius } => {
                Shape::circle_stroke(middle, radius, Stroke::new(LINE_WIDTH, color))
            }
            Self::Dot(center, radius) => {
                Shape::circle_filled(middle + center.into(), radius, color)
            }
            Self::Polygon(corners) => Shape::convex_polygon(placed(corners), color, Stroke::NONE),
        }
    }
}
