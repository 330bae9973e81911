//! TexturePacker and Aseprite JSON, with the additions of Phaser and PixiJS.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use glam::Vec2;
use rustc_hash::FxHashMap;
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::{Cut, Frame, Page, Polygon, Sheet, offset_pair, pixel_pair};
use crate::asset::json::parse_json;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;
use crate::io::files::{Files, Source};

#[derive(Deserialize, Default)]
#[serde(default, expecting = "a sprite sheet")]
struct JsonSheet {
    frames: JsonFrames,
    /// Phaser's pages, each with frames of its own.
    textures: Vec<JsonPage>,
    /// PixiJS's, each as the names of its frames.
    animations: BTreeMap<String, Vec<String>>,
    meta: Meta,
}

#[derive(Deserialize)]
#[serde(expecting = "a page")]
struct JsonPage {
    #[serde(default)]
    image: String,
    frames: JsonFrames,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Meta {
    image: Option<String>,
    #[serde(rename = "frameTags")]
    /// Each is read apart, so that a bad one does not cost the sheet.
    tags: Vec<Value>,
    related_multi_packs: Vec<String>,
    /// What `--alpha premultiplied` writes. It is a `Value`, as another packer may mean anything.
    alpha: Value,
}

#[derive(Deserialize)]
struct Tag {
    name: String,
    from: f64,
    to: f64,
    #[serde(default)]
    direction: Direction,
}

#[derive(Deserialize, Default, PartialEq)]
#[serde(rename_all = "snake_case")]
enum Direction {
    #[default]
    Forward,
    Reverse,
    Pingpong,
    PingpongReverse,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a frame")]
struct JsonFrame {
    filename: Option<String>,
    frame: Rect,
    #[serde(default)]
    rotated: bool,
    sprite_source_size: Option<Rect>,
    source_size: Option<Size>,
    pivot: Option<Point>,
    anchor: Option<Point>,
    /// Milliseconds.
    duration: Option<f64>,
    /// A polygon's corners on the page. Its `vertices` are the same ones on the upright sprite.
    #[serde(default, rename = "verticesUV")]
    corners: Vec<[f64; 2]>,
    #[serde(default)]
    triangles: Vec<[f64; 3]>,
}

#[derive(Deserialize, Clone, Copy)]
struct Rect {
    x: f64,
    y: f64,
    w: f64,
    h: f64,
}

#[derive(Deserialize)]
struct Size {
    w: f64,
    h: f64,
}

#[derive(Deserialize, Clone, Copy)]
struct Point {
    x: f32,
    y: f32,
}

/// A list, or a map kept in the file's order and with its repeated names: tags count in both.
#[derive(Default)]
struct JsonFrames(Vec<JsonFrame>);

impl<'de> Deserialize<'de> for JsonFrames {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for JsonFrames {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list or a map of frames")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> std::result::Result<Self, A::Error> {
        while let Some(frame) = list.next_element()? {
            self.0.push(frame);
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some((name, frame)) = map.next_entry()? {
            self.0.push(JsonFrame {
                filename: Some(name),
                ..frame
            });
        }
        Ok(self)
    }
}

pub(super) fn parse(files: &Files, source: &Source) -> Result<Sheet> {
    let json: JsonSheet = parse_json(source)?;

    let premultiplied = json.meta.alpha == "premultiplied";
    let mut pages = json.textures;
    if pages.is_empty() {
        pages.push(JsonPage {
            image: json.meta.image.unwrap_or_default(),
            frames: json.frames,
        });
    }

    let mut sheet = Sheet {
        siblings: json.meta.related_multi_packs,
        ..Sheet::default()
    };
    for (page_number, page) in pages.into_iter().enumerate() {
        sheet.pages.push(Page {
            image: page.image,
            premultiplied,
        });
        for stated in page.frames.0 {
            let mut frame = stated.to_frame(page_number, sheet.frames.len())?;
            frame.cut.adds_light = premultiplied;
            sheet.frames.push(frame);
        }
    }

    if let Some(warning) = add_tags(&mut sheet, json.meta.tags)? {
        files.warn(warning.in_file(&source.path));
    }
    add_animations(&mut sheet, json.animations);
    Ok(sheet)
}

/// Gives the warning for those that are left out.
fn add_tags(sheet: &mut Sheet, stated: Vec<Value>) -> Result<Option<Diagnostic>> {
    let stated_count = stated.len();
    let mut tags = Vec::new();
    let mut first_flaw = None;
    for value in stated {
        match Tag::read(value, sheet.frames.len()) {
            Ok(tag) => tags.push(tag),
            Err(flaw) => first_flaw = first_flaw.or(Some(flaw)),
        }
    }

    // Two numbers state a tag of any length, so a small file may ask for much memory.
    limits::TAGGED_FRAMES.check(tags.iter().map(|tag| tag.to - tag.from + 1.0).sum())?;

    let left_out = stated_count - tags.len();
    for tag in tags {
        let frames = tag.frames();
        sheet.tags.push((tag.name, frames));
    }
    Ok(first_flaw.map(|flaw| {
        Diagnostic::warning(format!(
            "left out {left_out} of {stated_count} tags: {flaw}"
        ))
    }))
}

fn add_animations(sheet: &mut Sheet, animations: BTreeMap<String, Vec<String>>) {
    let frame_names = sheet.frames.iter().map(|frame| frame.name.as_str());
    let numbers: FxHashMap<&str, usize> = frame_names.zip(0..).collect();

    for (name, frames) in animations {
        let number_of = |frame: &String| numbers.get(frame.as_str()).copied();
        // One that runs on into a sibling sheet is still found by its frames' common prefix.
        if let Some(frames) = frames.iter().map(number_of).collect() {
            sheet.tags.push((name, frames));
        }
    }
}

impl JsonFrame {
    /// `number` names a frame that has no name.
    fn to_frame(&self, page: usize, number: usize) -> Result<Frame> {
        let name = self.filename.clone().unwrap_or_else(|| number.to_string());
        let cut = self.cut(&name)?;

        if self.duration.is_some_and(|duration| duration < 0.0) {
            let message = format!("frame `{name}` has a negative duration");
            return Err(Diagnostic::error(message));
        }
        let duration = self.duration.map(|milliseconds| milliseconds / 1000.0);

        let pivot = self.pivot.or(self.anchor);
        Ok(Frame {
            name,
            page,
            cut,
            pivot: pivot.map(|point| Vec2::new(point.x, point.y)),
            duration,
        })
    }

    fn cut(&self, name: &str) -> Result<Cut> {
        let stored = self.frame;
        let trim = self.sprite_source_size.unwrap_or(Rect {
            x: 0.0,
            y: 0.0,
            ..stored
        });
        let size = match self.source_size {
            Some(Size { w, h }) => [w, h],
            None => [trim.x + trim.w, trim.y + trim.h],
        };

        // Aseprite's inner padding is in `frame` alone. Flash states the untrimmed size in the
        // trim, which must not count as a negative padding.
        let padding = |excess: f64| (excess / 2.0).floor().max(0.0);
        let pad_x = padding(stored.w - trim.w);
        let pad_y = padding(stored.h - trim.h);

        let polygon = match self.triangles[..] {
            [] => None,
            _ => Some(Polygon::new(&self.corners, &self.triangles, name)?),
        };
        Ok(Cut {
            corner: pixel_pair([stored.x + pad_x, stored.y + pad_y], name)?,
            trimmed: pixel_pair([stored.w - 2.0 * pad_x, stored.h - 2.0 * pad_y], name)?,
            turns: self.rotated.into(),
            offset: offset_pair([trim.x, trim.y]),
            size: pixel_pair(size, name)?,
            polygon: polygon.map(Arc::new),
            adds_light: false,
        })
    }
}

impl Tag {
    /// Fails with what is wrong with it. `count` is that of the sheet's frames.
    fn read(value: Value, count: usize) -> std::result::Result<Self, String> {
        let tag = Self::deserialize(value).map_err(|error| error.to_string())?;
        let Self { name, from, to, .. } = &tag;
        let is_frame = |number: &f64| (0.0..count as f64).contains(number) && number.fract() == 0.0;
        if from > to || !is_frame(from) || !is_frame(to) {
            return Err(format!(
                "tag `{name}` runs from frame {from} to {to}, but the sheet has {count}"
            ));
        }
        Ok(tag)
    }

    /// In playing order.
    fn frames(&self) -> Vec<usize> {
        use Direction::{Pingpong, PingpongReverse, Reverse};

        let mut frames: Vec<usize> = (self.from as usize..=self.to as usize).collect();
        if matches!(self.direction, Reverse | PingpongReverse) {
            frames.reverse();
        }
        if matches!(self.direction, Pingpong | PingpongReverse) {
            super::add_way_back(&mut frames);
        }
        frames
    }
}
