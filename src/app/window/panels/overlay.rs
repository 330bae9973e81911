//! What is drawn over the picture and under the panels: the selection's guides and handles.

use egui::{
    Align2, Color32, Context, FontId, LayerId, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2, vec2,
};
use glam::DVec2;

use crate::app::window::session::Session;
use crate::app::window::theme::{ACCENT, AXES, KEY, TEXT};
use crate::document::spelling;
use crate::draws::View;
use crate::editor::{Grip, GuideKind, Handle, Tool, Viewer};

/// Under each line, so that it shows on a bright picture too.
const SHADOW: Color32 = Color32::from_black_alpha(120);
const FORCE: Color32 = Color32::from_rgb(110, 210, 255);
const FLOOR: Color32 = Color32::from_rgb(130, 200, 140);

struct Overlay {
    painter: Painter,
    pixels_per_point: f32,
}

pub(super) fn show(context: &Context, session: &Session, viewer: &Viewer) {
    let overlay = Overlay {
        painter: context.layer_painter(LayerId::background()),
        pixels_per_point: context.pixels_per_point(),
    };
    overlay.guides(viewer);

    let Some(handles) = session.handles() else {
        return;
    };
    let held = session.editing.held.as_ref();
    let pointer = context.pointer_hover_pos();
    let under_pointer = pointer
        .filter(|_| !context.is_pointer_over_egui())
        .and_then(|pointer| {
            let pixel = pointer * overlay.pixels_per_point;
            handles.grip_at(DVec2::new(pixel.x.into(), pixel.y.into()))
        });
    let lit = held.map(|held| held.grip).or(under_pointer);

    for handle in handles.all() {
        overlay.handle(&handle, handles.tool, lit == Some(handle.grip));
    }
    if let Some((held, pointer)) = held.zip(pointer) {
        overlay.readout(
            pointer,
            spelling::tuple(&held.value.to_array().map(spelling::tidy)),
        );
    }
}

impl Overlay {
    fn place(&self, pixel: DVec2) -> Pos2 {
        pos2(pixel.x as f32, pixel.y as f32) / self.pixels_per_point
    }

    fn line(&self, points: Vec<Pos2>, width: f32, color: Color32) {
        self.painter
            .line(points.clone(), Stroke::new(width + 1.6, SHADOW));
        self.painter.line(points, Stroke::new(width, color));
    }

    fn guides(&self, viewer: &Viewer) {
        let view = View::new(viewer.current_camera(), viewer.size);
        for guide in viewer.guides() {
            let color = match guide.kind {
                GuideKind::Shape => ACCENT,
                GuideKind::Force => FORCE,
                GuideKind::Floor => FLOOR.gamma_multiply(0.7),
                GuideKind::Path => KEY,
            };

            // A line that passes the eye is drawn in pieces.
            let mut pieces: Vec<Vec<Pos2>> = Vec::new();
            for ends in guide.points.array_windows() {
                let Some([from, to]) = view.line_on_screen(*ends) else {
                    continue;
                };
                match pieces.last_mut() {
                    Some(piece) if piece.last() == Some(&self.place(from)) => {
                        piece.push(self.place(to))
                    }
                    _ => pieces.push(vec![self.place(from), self.place(to)]),
                }
            }
            for piece in pieces {
                self.line(piece, 1.7, color);
            }
        }
    }

    fn handle(&self, handle: &Handle, tool: Tool, is_lit: bool) {
        let color = match handle.grip {
            _ if is_lit => Color32::WHITE,
            Grip::Axis(axis) | Grip::Plane(axis) => AXES[axis],
            Grip::Center => TEXT.gamma_multiply(0.8),
        };
        let points = Vec::from_iter(handle.points.iter().map(|pixel| self.place(*pixel)));

        match (handle.grip, &points[..]) {
            (Grip::Axis(_), &[from, tip]) => {
                self.line(vec![from, tip], 2.2, color);
                self.tip(tool, tip, (tip - from).normalized(), color);
            }
            (Grip::Plane(_), [corners @ .., _]) => {
                let fill = color.gamma_multiply(0.35);
                self.painter.add(Shape::convex_polygon(
                    corners.to_vec(),
                    fill,
                    Stroke::new(1.0, color),
                ));
            }
            (Grip::Center, _) => self.line(points, 1.4, color),
            _ => self.line(points, 2.4, color),
        }
    }

    /// An arrow for moving, and a square for scaling.
    fn tip(&self, tool: Tool, at: Pos2, along: Vec2, color: Color32) {
        if tool == Tool::Scale {
            self.painter
                .rect_filled(Rect::from_center_size(at, Vec2::splat(10.0)), 1.0, color);
            return;
        }
        let side = along.rot90() * 5.0;
        let corners = vec![
            at + along * 9.0,
            at - along * 6.0 - side,
            at - along * 6.0 + side,
        ];
        self.painter
            .add(Shape::convex_polygon(corners, color, Stroke::NONE));
    }

    /// The value that a handle has given its field.
    fn readout(&self, pointer: Pos2, value: String) {
        let text = self
            .painter
            .layout_no_wrap(value, FontId::monospace(12.0), TEXT);
        let rect = Align2::LEFT_TOP.anchor_size(pointer + vec2(20.0, 18.0), text.size());
        self.painter
            .rect_filled(rect.expand(4.0), 3.0, Color32::from_black_alpha(200));
        self.painter.galley(rect.min, text, TEXT);
    }
}
