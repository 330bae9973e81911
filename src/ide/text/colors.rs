//! The colours in a scene, and ways to write one. All are sRGB with straight alpha, as written.

use std::ops::Range;

use csscolorparser::Color as CssColor;
use glam::Vec4;

use super::draft::Draft;
use super::site::Site;
use crate::base::color;
use crate::document::schema::{Allowed, Type};
use crate::document::walk::Form;
use crate::document::{Color, color_names, read_alone};
use crate::syntax::{self, Node};

/// In the order of the text. A string is a colour only where the schema takes one.
pub(crate) fn colors(draft: Draft) -> Vec<(Range<usize>, Vec4)> {
    let mut found = Vec::new();
    let mut waiting = vec![Site::of_scene(draft)];
    while let Some(site) = waiting.pop() {
        match site.form() {
            Form::Plain(Type::Color) => found.extend(site.node.and_then(read)),
            Form::Plain(_) | Form::Wrong => {}
            form => waiting.extend(site.children(&form, draft)),
        }
    }
    found.reverse();
    found
}

fn read(node: Node) -> Option<(Range<usize>, Vec4)> {
    let Color(linear) = read_alone(node.text(), Allowed::Any)?;
    let srgb = linear.truncate().map(color::encode);
    Some((node.range(), srgb.extend(linear.w)))
}

pub(super) fn hex_of_name(name: &str) -> String {
    csscolorparser::parse(name).map_or(String::new(), |color| hex(color.to_rgba8(), ""))
}

/// RON for `color`, in each form. The first has the form of `written`, as far as it can.
pub(crate) fn color_spellings(written: &str, color: Vec4) -> Vec<String> {
    let color = color.clamp(Vec4::ZERO, Vec4::ONE);
    let css = CssColor::from(color.to_array());
    let bytes = css.to_rgba8();

    let tree = syntax::parse(written);
    let sequence = tree
        .root()
        .filter(|node| node.is_sequence() && !node.is_unclosed());
    let text: String = tree.root().and_then(Node::decode).unwrap_or_default();

    let is_same =
        |name: &&str| csscolorparser::parse(name).is_ok_and(|named| named.to_rgba8() == bytes);
    let names = color_names();
    let own_name = names
        .iter()
        .copied()
        .find(|name| name.eq_ignore_ascii_case(&text));
    let name = own_name
        .into_iter()
        .chain(names)
        .find(is_same)
        .map(str::to_owned);

    let function = text.to_lowercase();
    let own_form = match function.get(..3) {
        _ if own_name.is_some() => name.clone(),
        Some("rgb") => Some(css.to_css_rgb().to_string()),
        Some("hsl") => Some(css.to_css_hsl().to_string()),
        Some("hwb") => Some(css.to_css_hwb().to_string()),
        _ => None,
    };

    let strings = [own_form, Some(hex(bytes, &text)), name]
        .into_iter()
        .flatten();
    let mut spellings: Vec<String> = Vec::new();
    for spelling in strings.map(|text| format!("\"{text}\"")) {
        if !spellings.contains(&spelling) {
            spellings.push(spelling);
        }
    }
    let position = if sequence.is_some() {
        0
    } else {
        spellings.len()
    };
    spellings.insert(position, numbers(color, sequence));
    spellings
}

/// It keeps the letter case, the short form and the stated alpha of `like`, if that is hex.
fn hex(bytes: [u8; 4], like: &str) -> String {
    let like = like.strip_prefix('#').unwrap_or_default();
    let has_alpha = bytes[3] < u8::MAX || matches!(like.len(), 4 | 8);
    let bytes = &bytes[..if has_alpha { 4 } else { 3 }];

    let is_short = matches!(like.len(), 3 | 4) && bytes.iter().all(|byte| byte % 17 == 0);
    let digits = |byte: &u8| {
        if is_short {
            format!("{:x}", byte / 17)
        } else {
            format!("{byte:02x}")
        }
    };
    let text = format!("#{}", String::from_iter(bytes.iter().map(digits)));
    if like.contains(char::is_uppercase) {
        text.to_uppercase()
    } else {
        text
    }
}

/// It keeps the brackets, the spacing and the names of `like`. Three decimals tell bytes apart.
fn numbers(color: Vec4, like: Option<Node>) -> String {
    let channels = color
        .to_array()
        .map(|channel| ((channel * 1000.0).round() / 1000.0).to_string());
    let needed = if channels[3] == "1" { 3 } else { 4 };

    let items = Vec::from_iter(like.into_iter().flat_map(Node::items));
    let Some(like) = like.filter(|_| matches!(items.len(), 3 | 4)) else {
        return format!("({})", channels[..needed].join(", "));
    };

    let start = like.range().start;
    let mut text = like.text().to_owned();
    if items.len() < needed {
        let name = if items[0].key.is_some() { "a: " } else { "" };
        text.insert_str(
            items[2].range().end - start,
            &format!(", {name}{}", channels[3]),
        );
    }
    for (item, channel) in items.iter().zip(&channels).rev() {
        let range = item.written.range();
        text.replace_range(range.start - start..range.end - start, channel);
    }
    text
}
