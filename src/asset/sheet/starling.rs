//! Starling and Sparrow XML.

use glam::{DVec2, Vec2};
use roxmltree::{Document, Node, TextPos};
use rustc_hash::FxHashMap;

use super::{Cut, Frame, Page, Sheet, offset_pair, pixel_pair};
use crate::asset::words::number;
use crate::base::diagnostic::{Diagnostic, Place, Result, lookalike_hint};
use crate::io::files::Source;

pub(super) fn parse(source: &Source) -> Result<Sheet> {
    let document = Document::parse(&source.text).map_err(|error| syntax_error(source, &error))?;
    let root = document.root_element();
    let page = Page {
        image: root.attribute("imagePath").unwrap_or_default().to_owned(),
        premultiplied: false,
    };

    let mut frames = Vec::new();
    for node in root.children() {
        if node.has_tag_name("SubTexture") {
            frames.push(SubTexture { source, node }.to_frame()?);
        }
    }
    share_pivots(&mut frames);

    Ok(Sheet {
        pages: vec![page],
        frames,
        ..Sheet::default()
    })
}

/// Adobe Animate gives a pivot to the first frame of an animation only.
fn share_pivots(frames: &mut [Frame]) {
    let mut pivots_in_pixels: FxHashMap<String, Vec2> = FxHashMap::default();
    for frame in frames {
        let animation = frame.name.trim_end_matches(|c: char| c.is_ascii_digit());
        let size = Vec2::from(frame.cut.size.map(|side| side as f32));
        if let Some(pivot) = frame.pivot {
            pivots_in_pixels.insert(animation.to_owned(), pivot * size);
        }

        // A blank frame has no size to divide by.
        let pivot = pivots_in_pixels.get(animation).map(|pivot| *pivot / size);
        frame.pivot = pivot.filter(|pivot| pivot.is_finite());
    }
}

fn syntax_error(source: &Source, error: &roxmltree::Error) -> Diagnostic {
    use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};

    if matches!(error, UnexpectedEndOfStream | UnclosedRootNode) {
        let end = source.text.trim_end().len();
        return Diagnostic::error("the file is cut off: the XML ends early")
            .at(source.place(end..end));
    }

    let TextPos { row, col } = error.pos();
    let place = Place::at_line(&source.path, &source.text, row as usize, col as usize);
    let mut rest_of_line = place.marked.chars().chain(place.after.chars());
    Diagnostic {
        hint: rest_of_line.find_map(lookalike_hint).map(str::to_owned),
        ..Diagnostic::error(format!("this is not valid XML: {error}")).at(place)
    }
}

/// The element that describes one frame.
struct SubTexture<'a> {
    source: &'a Source,
    node: Node<'a, 'a>,
}

impl SubTexture<'_> {
    fn name(&self) -> &str {
        self.node.attribute("name").unwrap_or_default()
    }

    fn optional(&self, key: &str) -> Result<Option<f64>> {
        let Some(attribute) = self.node.attribute_node(key) else {
            return Ok(None);
        };
        let text = self.source.text[attribute.range_value()].trim();
        number(self.source, text).map(Some)
    }

    fn required(&self, key: &str) -> Result<f64> {
        self.optional(key)?.ok_or_else(|| {
            let element = &self.source.text[self.node.range()];
            let message = format!("frame `{}` has no `{key}`", self.name());
            self.source.error(element, message)
        })
    }

    fn to_frame(&self) -> Result<Frame> {
        let name = self.name();

        // Unlike the other formats, this one states the size after rotation.
        let is_rotated = matches!(self.node.attribute("rotated"), Some("true" | "True" | "1"));
        let mut trimmed = [self.required("width")?, self.required("height")?];
        if is_rotated {
            trimmed.reverse();
        }
        let size = match (self.optional("frameWidth")?, self.optional("frameHeight")?) {
            (Some(width), Some(height)) if width > 0.0 && height > 0.0 => [width, height],
            _ => trimmed,
        };

        let cut = Cut {
            corner: pixel_pair([self.required("x")?, self.required("y")?], name)?,
            trimmed: pixel_pair(trimmed, name)?,
            turns: is_rotated.into(),
            offset: offset_pair([
                -self.optional("frameX")?.unwrap_or(0.0),
                -self.optional("frameY")?.unwrap_or(0.0),
            ]),
            size: pixel_pair(size, name)?,
            polygon: None,
            adds_light: false,
        };
        let mut frame = Frame::new(name, 0, cut);

        let (x, y) = (self.optional("pivotX")?, self.optional("pivotY")?);
        if x.is_some() || y.is_some() {
            let in_pixels = DVec2::new(x.unwrap_or(0.0), y.unwrap_or(0.0));
            frame.pivot = Some((in_pixels / DVec2::from(size)).as_vec2());
        }
        Ok(frame)
    }
}
