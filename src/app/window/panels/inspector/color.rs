//! Painting colours, and picking one. All are sRGB with straight alpha, as a scene writes them.

use egui::ecolor::{hsv_from_rgb, rgb_from_hsv};
use egui::{
    Color32, Id, Mesh, Popup, PopupCloseBehavior, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2,
    pos2, vec2,
};
use glam::{Vec3, Vec4};

use super::widgets;
use crate::base::color::encode_rgba;
use crate::document::path::quoted;
use crate::document::schema::Allowed;
use crate::document::{Color, read_alone, spelling};

const SQUARE: Vec2 = vec2(190.0, 120.0);
const BAR: Vec2 = vec2(SQUARE.x, 14.0);

pub(super) fn color32(srgb: Vec4) -> Color32 {
    let [r, g, b, a] = srgb.to_array().map(|part| (part * 255.0).round() as u8);
    Color32::from_rgba_unmultiplied(r, g, b, a)
}

/// `color_at` takes a share of the way from left to right. A checkerboard shows through it.
pub(super) fn paint_ramp(ui: &Ui, rect: Rect, color_at: impl Fn(f32) -> Vec4) {
    let side = rect.height() / 2.0;
    let painter = ui.painter().with_clip_rect(rect);
    painter.rect_filled(rect, 0.0, Color32::from_gray(40));
    for column in 0..=(rect.width() / side.max(1.0)) as u32 {
        let corner = rect.min + vec2(column as f32, (column % 2) as f32) * side;
        painter.rect_filled(
            Rect::from_min_size(corner, Vec2::splat(side)),
            0.0,
            Color32::from_gray(90),
        );
    }

    paint_field(ui, rect, [60, 1], |share| color_at(share.x));
}

/// `color_at` takes shares of the way from the top left, and is asked at the corners of `cells`.
fn paint_field(ui: &Ui, rect: Rect, [columns, rows]: [u32; 2], color_at: impl Fn(Vec2) -> Vec4) {
    let mut mesh = Mesh::default();
    for row in 0..=rows {
        for column in 0..=columns {
            let share = vec2(column as f32 / columns as f32, row as f32 / rows as f32);
            mesh.colored_vertex(rect.lerp_inside(share), color32(color_at(share)));

            let here = row * (columns + 1) + column;
            if row > 0 && column > 0 {
                let above = here - columns - 1;
                mesh.add_triangle(above - 1, above, here);
                mesh.add_triangle(above - 1, here, here - 1);
            }
        }
    }
    ui.painter().add(mesh);
}

/// From hue, saturation, value and alpha.
fn from_hsva(hsva: Vec4) -> Vec4 {
    Vec3::from(rgb_from_hsv((hsva.x, hsva.y, hsva.z))).extend(hsva.w)
}

/// Opens from a click on `button`, and returns any new colour.
pub(super) fn picker(button: &Response, srgb: Vec4) -> Option<Vec4> {
    let id = button.id.with("hue");
    let popup = Popup::from_toggle_button_response(button);

    let shown = popup
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            // A grey has no hue, so the one that led to it is kept.
            let kept = ui.data(|data| data.get_temp(id));
            let kept = kept.filter(|kept| from_hsva(*kept).abs_diff_eq(srgb, 1.0 / 255.0));
            let old =
                kept.unwrap_or(Vec3::from(hsv_from_rgb(srgb.truncate().into())).extend(srgb.w));

            let new = controls(ui, old);
            ui.data_mut(|data| data.insert_temp(id, new));
            let typed = hex_field(ui, id.with("hex"), srgb);
            (new != old).then(|| from_hsva(new)).or(typed)
        });
    shown?.inner
}

/// A square for saturation and value, and bars for hue and alpha.
fn controls(ui: &mut Ui, mut hsva: Vec4) -> Vec4 {
    ui.spacing_mut().item_spacing.y = 6.0;
    let mut area = |size: Vec2| {
        let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK | Sense::DRAG);
        let pointer = response.interact_pointer_pos();
        (
            rect,
            pointer.map(|pointer| (rect.clamp(pointer) - rect.min) / rect.size()),
        )
    };
    let [(square, in_square), (hues, in_hues), (alphas, in_alphas)] =
        [SQUARE, BAR, BAR].map(&mut area);

    if let Some(share) = in_square {
        hsva.y = share.x;
        hsva.z = 1.0 - share.y;
    }
    hsva.x = in_hues.map_or(hsva.x, |share| share.x);
    hsva.w = in_alphas.map_or(hsva.w, |share| share.x);

    paint_field(ui, square, [8, 8], |share| {
        from_hsva(Vec4::new(hsva.x, share.x, 1.0 - share.y, 1.0))
    });
    paint_ramp(ui, hues, |hue| from_hsva(Vec4::new(hue, 1.0, 1.0, 1.0)));
    paint_ramp(ui, alphas, |alpha| from_hsva(hsva.with_w(alpha)));

    mark(ui, square.lerp_inside(vec2(hsva.y, 1.0 - hsva.z)));
    for (bar, share) in [(hues, hsva.x), (alphas, hsva.w)] {
        mark(ui, pos2(bar.left() + bar.width() * share, bar.center().y));
    }
    hsva
}

/// It takes any colour that a scene does, in quotes or without.
fn hex_field(ui: &mut Ui, id: Id, srgb: Vec4) -> Option<Vec4> {
    let (_, rect) = ui.allocate_space(vec2(SQUARE.x, 18.0));
    let written = spelling::color(srgb, false);
    let typed = widgets::text(ui, rect, id, written.trim_matches('"'), "", true)?;

    let Color(linear) = read_alone(&quoted(typed.trim().trim_matches('"')), Allowed::Any)?;
    Some(encode_rgba(linear))
}

fn mark(ui: &Ui, center: Pos2) {
    ui.painter()
        .circle_stroke(center, 5.0, Stroke::new(1.0, Color32::BLACK));
    ui.painter()
        .circle_stroke(center, 3.7, Stroke::new(1.5, Color32::WHITE));
}
