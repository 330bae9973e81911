//! How the panels look. Lengths are in egui's points.

use egui::style::ScrollAnimation;
use egui::{Color32, Context, CornerRadius, Frame, Margin, Shadow, Stroke, Style, Visuals};

pub(super) const TEXT: Color32 = Color32::from_rgb(226, 228, 234);
pub(super) const DIM: Color32 = Color32::from_rgb(150, 155, 168);
pub(super) const ACCENT: Color32 = Color32::from_rgb(255, 161, 41);
pub(super) const ERROR: Color32 = Color32::from_rgb(255, 112, 104);
pub(super) const WARNING: Color32 = Color32::from_rgb(240, 200, 90);

/// These lie over a panel's own fill.
pub(super) const SELECTED_FILL: Color32 = Color32::from_rgb(150, 92, 18);
pub(super) const HOVERED_FILL: Color32 = Color32::from_rgba_premultiplied(10, 10, 10, 10);
pub(super) const EXCERPT_FILL: Color32 = Color32::from_black_alpha(130);

pub(super) const LINE: Color32 = Color32::from_rgb(48, 51, 61);

/// Of a field, and of what lies sunk into a panel, such as a curve.
pub(super) const FIELD_FILL: Color32 = Color32::from_rgb(44, 47, 57);
pub(super) const WELL_FILL: Color32 = Color32::from_rgb(14, 15, 19);
/// Of keys.
pub(super) const KEY: Color32 = Color32::from_rgb(250, 214, 92);
/// Of X, Y, Z and a fourth part.
pub(super) const AXES: [Color32; 4] = [
    Color32::from_rgb(245, 84, 98),
    Color32::from_rgb(140, 214, 62),
    Color32::from_rgb(74, 150, 255),
    DIM,
];

/// Between a panel and the window's edge.
pub(super) const GAP: f32 = 8.0;

pub(super) fn apply(context: &Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(restyle);
}

fn restyle(style: &mut Style) {
    style.visuals = Visuals::dark();
    style.visuals.widgets.noninteractive.fg_stroke.color = TEXT;
    style.visuals.widgets.inactive.fg_stroke.color = TEXT;
    style.visuals.selection.bg_fill = SELECTED_FILL;
    style.visuals.selection.stroke.color = Color32::WHITE;
    style.visuals.extreme_bg_color = WELL_FILL;
    style.visuals.window_fill = Color32::from_rgb(28, 30, 37);
    style.visuals.window_stroke.color = LINE;
    style.visuals.widgets.noninteractive.bg_stroke.color = LINE;

    let widgets = &mut style.visuals.widgets;
    let lit = Color32::from_rgb(62, 66, 80);
    for (state, fill) in [
        (&mut widgets.inactive, FIELD_FILL),
        (&mut widgets.hovered, lit),
        (&mut widgets.active, lit),
        (&mut widgets.open, lit),
    ] {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.bg_stroke = Stroke::NONE;
        state.corner_radius = CornerRadius::same(3);
        state.expansion = 0.0;
    }

    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.35;
    style.spacing.tooltip_width = 320.0;
    style.spacing.button_padding = egui::vec2(8.0, 3.0);

    // Nothing fades or slides, so an idle window has nothing to draw.
    style.animation_time = 0.0;
    style.scroll_animation = ScrollAnimation::none();
    style.visuals.text_cursor.blink = false;
}

pub(super) fn panel() -> Frame {
    Frame::new()
        .fill(Color32::from_rgb(24, 26, 32))
        .stroke(Stroke::new(1.0, Color32::from_white_alpha(14)))
        .corner_radius(CornerRadius::same(6))
        .inner_margin(Margin::same(8))
        .shadow(Shadow {
            offset: [0, 2],
            blur: 10,
            spread: 0,
            color: Color32::from_black_alpha(70),
        })
}

/// Along the top or the bottom of the window.
pub(super) fn bar() -> Frame {
    Frame::new()
        .fill(panel().fill)
        .inner_margin(Margin::symmetric(6, 5))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::color::decode_byte;

    /// The contrast that WCAG 2 asks of ordinary text at level AA, and the least that it ever asks.
    const TEXT_CONTRAST: f32 = 4.5;
    const LEAST_CONTRAST: f32 = 3.0;

    /// WCAG 2's relative luminance.
    fn luminance(color: Color32) -> f32 {
        let [r, g, b, _] = color.to_array().map(decode_byte);
        0.2126 * r + 0.7152 * g + 0.0722 * b
    }

    /// WCAG 2's contrast ratio, from 1 to 21.
    fn contrast(a: Color32, b: Color32) -> f32 {
        let lighter = luminance(a).max(luminance(b));
        let darker = luminance(a).min(luminance(b));
        (lighter + 0.05) / (darker + 0.05)
    }

    /// Checks text on `fill`, on a panel, over the darkest picture and over the brightest.
    #[track_caller]
    fn assert_contrast(text: Color32, fill: Color32, least: f32) {
        for picture in [Color32::BLACK, Color32::WHITE] {
            let background = picture.blend(panel().fill).blend(fill);
            let found = contrast(background.blend(text), background);
            assert!(found >= least, "{text:?} on {background:?}: {found}");
        }
    }

    #[test]
    fn the_contrast_formula_gives_the_known_ratios() {
        assert!((contrast(Color32::BLACK, Color32::WHITE) - 21.0).abs() < 1e-3);

        // The lightest grey that passes on white is #767676.
        assert!(contrast(Color32::from_gray(0x76), Color32::WHITE) > TEXT_CONTRAST);
        assert!(contrast(Color32::from_gray(0x77), Color32::WHITE) < TEXT_CONTRAST);
    }

    #[test]
    fn coloured_text_is_readable_over_any_picture() {
        for text in [TEXT, DIM, ACCENT, ERROR, WARNING] {
            assert_contrast(text, Color32::TRANSPARENT, TEXT_CONTRAST);
        }
        for text in [TEXT, ERROR, WARNING] {
            assert_contrast(text, EXCERPT_FILL, TEXT_CONTRAST);
        }
        for text in [TEXT, DIM] {
            assert_contrast(text, HOVERED_FILL, TEXT_CONTRAST);
        }
        assert_contrast(TEXT, SELECTED_FILL, LEAST_CONTRAST);
    }

    #[test]
    fn labels_tooltips_and_buttons_are_readable_even_on_a_light_desktop() {
        let context = Context::default();
        context.set_theme(egui::Theme::Light);
        apply(&context);
        let visuals = &context.global_style().visuals;

        assert_contrast(visuals.text_color(), Color32::TRANSPARENT, TEXT_CONTRAST);
        assert_contrast(visuals.text_color(), visuals.window_fill, TEXT_CONTRAST);

        let widgets = &visuals.widgets;
        for button in [widgets.inactive, widgets.hovered, widgets.active] {
            assert_contrast(button.text_color(), button.weak_bg_fill, TEXT_CONTRAST);
        }
    }
}
