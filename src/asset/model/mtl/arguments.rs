//! What follows the keyword of a statement: numbers, a colour, or a texture with its options.

use std::ops::Range;

use glam::{Affine2, Vec2, Vec3};

use super::has_extension;
use crate::asset::model::material::{Channel, ImageRef};
use crate::asset::surface::{Map, Role, Wrap};
use crate::asset::words::{Words, unexpected};
use crate::base::diagnostic::Diagnostic;
use crate::io::files::Source;

/// Why a statement cannot be read, as a slice of the source.
#[derive(Clone, Copy)]
pub(super) enum Flaw<'a> {
    NoNumberAfter(&'a str),
    NotANumber(&'a str),
}

pub(super) type Parsed<'a, T> = Result<T, Flaw<'a>>;

impl Flaw<'_> {
    pub fn error(self, source: &Source) -> Diagnostic {
        match self {
            Self::NoNumberAfter(keyword) => {
                source.error(keyword, format!("`{keyword}` needs a number"))
            }
            Self::NotANumber(word) => unexpected(source, word, "a finite number"),
        }
    }
}

fn finite_number(word: &str) -> Parsed<'_, f32> {
    let value = word.parse().ok().filter(|value: &f32| value.is_finite());
    value.ok_or(Flaw::NotANumber(word))
}

/// What is left to read of one statement.
pub(super) struct Arguments<'a> {
    pub source: &'a Source,
    pub keyword: &'a str,
    pub words: Words<'a>,
}

impl<'a> Arguments<'a> {
    fn optional_number(&mut self) -> Parsed<'a, Option<f32>> {
        match self.words.find(|word| *word != "-halo") {
            Some(word) if !word.starts_with('#') => finite_number(word).map(Some),
            _ => {
                // Numbers in a comment are not arguments.
                self.words = Words("");
                Ok(None)
            }
        }
    }

    pub fn number(&mut self) -> Parsed<'a, f32> {
        self.optional_number()?
            .ok_or(Flaw::NoNumberAfter(self.keyword))
    }

    /// One number is a grey.
    pub fn color(&mut self) -> Parsed<'a, Vec3> {
        let red = self.number()?;
        let green = self.optional_number()?.unwrap_or(red);
        let blue = self.optional_number()?.unwrap_or(red);
        Ok(Vec3::new(red, green, blue).max(Vec3::ZERO))
    }

    /// The up to `N` numbers after a texture's option.
    fn option_values<const N: usize>(&mut self, default: f32) -> Parsed<'a, [f32; N]> {
        // A number with a decimal comma must be an error, and not the start of the name.
        let is_number = |word: &&str| word.replacen(',', ".", 1).parse::<f32>().is_ok();

        let mut values = [default; N];
        for value in &mut values {
            let Some(word) = self.words.clone().next().filter(is_number) else {
                break;
            };
            *value = finite_number(word)?;
            self.words.next();
        }
        Ok(values)
    }

    /// Options may stand before and after the name, which may hold spaces.
    pub fn map(&mut self, role: Role) -> Parsed<'a, Option<Map<ImageRef>>> {
        let mut map = Map::new(role, ());
        let mut offset = Vec2::ZERO;
        let mut scale = Vec2::ONE;
        let mut name: Option<Range<usize>> = None;
        let mut may_be_whole = false;
        let mut channel = None;

        while let Some(word) = self.words.next() {
            match word {
                "#" if name.is_none() => break,
                _ if may_be_whole && word.starts_with('#') => break,
                "-imfchan" => channel = self.words.next(),
                "-o" => offset = Vec3::from(self.option_values(0.0)?).truncate(),
                "-s" => scale = Vec3::from(self.option_values(1.0)?).truncate(),
                "-bm" => {
                    let [multiplier] = self.option_values(1.0)?;
                    map.strength = [multiplier; 2];
                }
                "-clamp" => {
                    let is_on = self.words.next() == Some("on");
                    let wrap = if is_on { Wrap::Clamp } else { Wrap::Auto };
                    map.sampler.wrap = [wrap; 2];
                }
                // These mean nothing here, but their values are no part of the name.
                "-t" | "-mm" | "-boost" | "-texres" => {
                    self.option_values::<3>(0.0)?;
                }
                "-blendu" | "-blendv" | "-cc" | "-type" | "-colorspace" => {
                    self.words.next();
                }
                _ => {
                    let range = self.source.range_of(word);
                    let start = name.map_or(range.start, |name| name.start);
                    name = Some(start..range.end);
                    may_be_whole = has_extension(word);
                }
            }
        }
        let Some(name) = name else {
            return Ok(None);
        };

        // The options count v upwards, and the mesh's UVs downwards.
        let translation = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        map.transform = Affine2::from_scale_angle_translation(scale, 0.0, translation);

        let mut image = ImageRef::File {
            named_in: self.source.path.clone(),
            name: self.source.text[name].trim_matches('"').to_owned(),
        };
        if let Some(channel) = scalar_channel(role, channel) {
            let of = Box::new(image);
            image = ImageRef::Channel { of, channel };
        }
        Ok(Some(map.with_image(image)))
    }
}

/// The channel that a map reads, given the letter of its `-imfchan`. None for the whole image.
fn scalar_channel(role: Role, letter: Option<&str>) -> Option<Channel> {
    match (role, letter) {
        (Role::Opacity | Role::Height, Some("r")) => Some(Channel::Red),
        (Role::Opacity | Role::Height, Some("g")) => Some(Channel::Green),
        (Role::Opacity | Role::Height, Some("b")) => Some(Channel::Blue),
        (Role::Opacity | Role::Height, Some("m")) => Some(Channel::Alpha),
        (Role::Opacity, Some("l")) => Some(Channel::Luminance),
        (Role::Opacity, _) => Some(Channel::Coverage),
        // Heights are luminance anyway, and a bump that proves a normal map needs its colours.
        _ => None,
    }
}
