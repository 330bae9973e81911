//! Colours, as text or as numbers.

use glam::{DVec4, Vec4};

use crate::base::color;
use crate::base::diagnostic::{Diagnostic, Fix};
use crate::base::suggest::nearest;
use crate::document::keys::Mix;
use crate::document::read::{Reader, Value, blame_decimal_comma, expected, mismatch};
use crate::document::report::{Failure, Read};
use crate::document::schema::{Allowed, Type};
use crate::syntax::Node;

/// Linear, with straight alpha. A scene writes it in sRGB.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Color(pub Vec4);

impl Value for Color {
    fn value_type() -> Type {
        Type::Color
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let srgb = if node.is_sequence() {
            from_numbers(node, reader)?
        } else {
            from_text(node)?
        };
        Ok(Self(color::decode_rgba(srgb)))
    }
}

/// Colours mix premultiplied, so that a fade does not darken.
impl Mix for Color {
    fn to_parts(self) -> DVec4 {
        color::premultiply(self.0).as_dvec4()
    }

    fn from_parts(parts: DVec4) -> Self {
        Self(color::unpremultiply(parts.as_vec4()).clamp(Vec4::ZERO, Vec4::ONE))
    }
}

fn from_numbers(node: Node, reader: Reader) -> Read<Vec4> {
    const INITIALS: [char; 4] = ['r', 'g', 'b', 'a'];

    let mut channels = Vec::new();
    for (position, item) in node.items().enumerate().take(INITIALS.len() + 1) {
        // Names are harmless, unless they say that the order is another.
        let initial = item.key.and_then(|key| key.text().chars().next());
        let channel = INITIALS.iter().position(|known| Some(*known) == initial);
        if channel.is_some_and(|channel| channel != position) {
            return mismatch("red, green, blue and alpha in this order", node);
        }
        channels.push(f64::read(item.value(), reader.within(Allowed::Any))? as f32);
    }

    let rgba = match channels[..] {
        [r, g, b] => Vec4::new(r, g, b, 1.0),
        [r, g, b, a] => Vec4::new(r, g, b, a),
        _ => {
            let error = expected("a colour of three or four numbers", node);
            return Err(Failure::Mismatch(blame_decimal_comma(node, error)));
        }
    };
    if rgba.min_element() < 0.0 || rgba.max_element() > 1.0 {
        return Err(Failure::Mismatch(out_of_range(node, rgba)));
    }
    Ok(rgba)
}

fn out_of_range(node: Node, rgba: Vec4) -> Diagnostic {
    // One digit can be a brightness or the tail of a decimal. More is a byte.
    const LARGEST_DIGIT: f32 = 9.0;

    let error = expected("a colour whose numbers run from 0 to 1", node);
    if rgba.max_element() > LARGEST_DIGIT {
        let [r, g, b] = rgba.truncate().to_array().map(|channel| channel as u8);
        return error.hint(format!(
            "these look like 0 to 255: write \"#{r:02x}{g:02x}{b:02x}\""
        ));
    }

    let error = error.hint("for more than white, use `intensity`");
    let may_be_split = node.items().count() == 4 && node.text().contains(", ");
    if may_be_split {
        blame_decimal_comma(node, error)
    } else {
        error
    }
}

fn from_text(node: Node) -> Read<Vec4> {
    let Some(text) = node.decode::<String>() else {
        return mismatch(
            "a colour such as \"#ff8000\", \"tomato\" or (1, 0.5, 0)",
            node,
        );
    };

    // The crate takes bare hex digits too, which would turn a slip such as "bad" into a colour.
    let is_bare_hex = text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let meant = match csscolorparser::parse(&text).map(|color| Vec4::from(color.to_array())) {
        Ok(_) if is_bare_hex => Some(format!("#{text}")),
        Ok(color) if color.is_finite() => return Ok(color.clamp(Vec4::ZERO, Vec4::ONE)),
        _ => nearest(&text, &color_names()).map(str::to_owned),
    };

    let error = Diagnostic::error(format!("unknown colour `{text}`"));
    Err(Failure::New(match meant {
        Some(meant) => error.did_you_mean(Fix::respell(&text, &meant)),
        None => error.hint("a colour is \"#rgb\", \"#rrggbb\", \"#rrggbbaa\" or a CSS name"),
    }))
}

/// Those of CSS, sorted.
pub(crate) fn color_names() -> Vec<&'static str> {
    let names = csscolorparser::NAMED_COLORS.keys();
    let mut names: Vec<&str> = names.map(|name| name.as_str()).collect();
    names.sort_unstable();
    names
}
