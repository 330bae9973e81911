//! Wavefront MTL. Written here because the usual crates misread texture options and names with
//! spaces.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::fallback_names;
use super::material::{Channel, FileMaterial, ImageRef};
use crate::asset::surface::{Blend, DEFAULT_SHININESS, Map, Role, Shading, Wrap};
use crate::asset::words::{Words, check_keyword, is_retyped, lines, unexpected};
use crate::base::color;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::plural::counted;
use crate::io::files::{Files, Source};

/// Reads the files of an OBJ's `mtllib` statements. A missing one is a warning, and so is an empty
/// one if its materials `are_needed`.
pub(super) fn load_libraries(
    files: &Files,
    obj: &Path,
    statements: &[String],
    are_needed: bool,
) -> Result<Vec<Arc<Vec<FileMaterial>>>> {
    let mut libraries = Vec::new();
    for name in statements.iter().flat_map(|text| library_names(text)) {
        // A model that was renamed often still names its old library.
        let mut names = fallback_names(name);
        names.extend(namesake(obj));

        let path = match files.find_any(obj, &names) {
            Ok(path) => path,
            Err(mut missing) => {
                missing.message = format!("materials left out: {}", missing.message);
                files.warn(missing);
                continue;
            }
        };

        let library = files.cached(&path, || parse(files, &files.text(&path)?))?;
        if !library.is_empty() {
            libraries.push(library);
        } else if are_needed {
            let warning = Diagnostic::warning("the file is empty, or defines no material");
            files.warn(warning.in_file(&path));
        }
    }
    Ok(libraries)
}

/// The name of the library that is called like its model.
pub(super) fn namesake(obj: &Path) -> Option<String> {
    let path = obj.with_extension("mtl");
    Some(path.file_name()?.to_string_lossy().into_owned())
}

/// A `#` may be part of a name, so what follows one is a comment only if no name matches whole.
pub(super) fn find<'a>(
    libraries: &'a [Arc<Vec<FileMaterial>>],
    name: &str,
) -> Option<&'a FileMaterial> {
    let all = || libraries.iter().flat_map(|library| library.iter());
    let bare_name = without_comment(name);
    all()
        .find(|material| material.name == name)
        .or_else(|| all().find(|material| without_comment(&material.name) == bare_name))
}

/// 3ds Max calls its materials `Material #25`, so a `#` before a digit starts no comment.
fn without_comment(name: &str) -> &str {
    let start = name.match_indices('#').map(|(at, _)| at).find(|&at| {
        name[..at].ends_with([' ', '\t'])
            && !name[at + 1..].starts_with(|next: char| next.is_ascii_digit())
    });
    start.map_or(name, |at| name[..at].trim_end())
}

/// Whether this may be the last word of a file's name. A `#` after it starts a comment.
fn has_extension(word: &str) -> bool {
    word.rsplit_once('.').is_some_and(|(_, extension)| {
        extension.starts_with(|first: char| first.is_ascii_alphabetic())
            && !extension.contains(['/', '\\'])
    })
}

/// One statement holds several names, or one name with spaces.
fn library_names(statement: &str) -> Vec<&str> {
    let statement = statement
        .split_once(" #")
        .filter(|(before, _)| has_extension(before))
        .map_or(statement, |(before, _)| before.trim_end());

    let words: Vec<&str> = statement.split_whitespace().collect();
    let is_list = words
        .iter()
        .all(|word| word.to_lowercase().ends_with(".mtl"));
    if is_list {
        words
    } else {
        vec![statement.trim_matches('"')]
    }
}

fn parse(files: &Files, source: &Source) -> Result<Vec<FileMaterial>> {
    let mut drafts = read_drafts(files, source)?;

    // Some exporters write `d 0` for opaque, and nobody exports a model that is all invisible.
    let dissolved = drafts.iter().filter(|draft| draft.is_dissolved()).count();
    if dissolved == drafts.len() {
        for draft in &mut drafts {
            draft.dissolve = Some(1.0);
        }
    } else if let Some(first) = drafts.iter().find(|draft| draft.is_dissolved()) {
        let name = &first.material.name;
        let message = match dissolved - 1 {
            0 => format!("`d 0` makes material `{name}` invisible"),
            others => format!("`d 0` makes material `{name}` and {others} more invisible"),
        };
        let warning = Diagnostic::warning(message).hint("`d 1` is opaque");
        files.warn(warning.in_file(&source.path));
    }

    let encoding = Encoding::of(source, &drafts);
    Ok(drafts
        .into_iter()
        .map(|draft| draft.finish(encoding))
        .collect())
}

/// Statements with a bad number are left out, with one warning.
fn read_drafts(files: &Files, source: &Source) -> Result<Vec<MaterialDraft>> {
    let mut drafts: Vec<MaterialDraft> = Vec::new();
    let mut first_flaw = None;
    let mut flaws = 0;
    for line in lines(&source.text) {
        let mut words = Words(line);
        let Some(keyword) = words.next() else {
            continue;
        };
        check_keyword(source, keyword)?;

        if keyword == "newmtl" {
            drafts.push(MaterialDraft::new(words.rest()));
        } else if let Some(draft) = drafts.last_mut()
            && let Err(flaw) = draft.read(Arguments {
                source,
                keyword,
                words,
            })
        {
            if matches!(flaw, Flaw::NotANumber(word) if is_retyped(word)) {
                return Err(flaw.error(source));
            }
            if source.range_of(line).end == source.text.len() {
                return Err(flaw.error(source).hint("the file may be cut off"));
            }
            first_flaw.get_or_insert(flaw);
            flaws += 1;
        }
    }

    if let Some(flaw) = first_flaw {
        let mut warning = flaw.error(source);
        let statements = counted(flaws, "statement is", "statements are");
        warning.message = format!("{}; {statements} left out", warning.message);
        files.warn(warning);
    }
    Ok(drafts)
}

/// Why a statement cannot be read, as a slice of the source.
#[derive(Clone, Copy)]
enum Flaw<'a> {
    NoNumberAfter(&'a str),
    NotANumber(&'a str),
}

type Parsed<'a, T> = std::result::Result<T, Flaw<'a>>;

impl Flaw<'_> {
    fn error(self, source: &Source) -> Diagnostic {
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

/// What the numbers of a file's colours mean. The format does not say.
#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Srgb,
    /// sRGB, where white is 255.
    Bytes,
    Linear,
}

impl Encoding {
    fn of(source: &Source, drafts: &[MaterialDraft]) -> Self {
        /// A diffuse colour may be pushed past 1 to brighten its map, but not this far.
        const BRIGHTEST_BOOST: f32 = 8.0;

        let mut header =
            lines(&source.text).take_while(|line| line.is_empty() || line.starts_with('#'));
        let is_in_bytes = |draft: &MaterialDraft| draft.diffuse.max_element() > BRIGHTEST_BOOST;

        if header.any(|line| line.starts_with("# Blender ")) {
            Self::Linear
        } else if drafts.iter().any(is_in_bytes) {
            Self::Bytes
        } else {
            Self::Srgb
        }
    }

    /// A diffuse or specular colour, made linear.
    fn reflected(self, written: Vec3) -> Vec3 {
        if self == Self::Bytes && written.max_element() > 1.0 {
            color::decode_rgb(written / 255.0)
        } else {
            self.emitted(written)
        }
    }

    /// Light has no upper bound, so large numbers are never taken for bytes.
    fn emitted(self, written: Vec3) -> Vec3 {
        match self {
            Self::Linear => written,
            Self::Srgb | Self::Bytes => color::decode_rgb(written),
        }
    }
}

/// One material's statements, before they are weighed against each other. Colours are as written.
struct MaterialDraft {
    material: FileMaterial,
    diffuse: Vec3,
    specular: Vec3,
    emissive: Vec3,
    shininess: f32,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    illumination_model: Option<f32>,
}

impl MaterialDraft {
    fn new(name: &str) -> Self {
        Self {
            material: FileMaterial::plain(name),
            diffuse: Vec3::ONE,
            specular: Vec3::ZERO,
            emissive: Vec3::ZERO,
            shininess: DEFAULT_SHININESS,
            dissolve: None,
            transparency: None,
            illumination_model: None,
        }
    }

    fn read<'a>(&mut self, mut arguments: Arguments<'a>) -> Parsed<'a, ()> {
        let maps = &mut self.material.maps;

        match arguments.keyword.to_ascii_lowercase().as_str() {
            // `spectral` and `xyz` colours have no meaning here.
            "kd" | "ks" | "ke" if arguments.words.rest().starts_with(['s', 'x']) => {}
            "kd" => self.diffuse = arguments.color()?,
            "ks" => self.specular = arguments.color()?,
            "ke" => self.emissive = arguments.color()?,
            "ns" => self.shininess = arguments.number()?,
            "d" => self.dissolve = Some(arguments.number()?),
            "tr" => self.transparency = Some(arguments.number()?),
            "illum" => self.illumination_model = Some(arguments.number()?),
            "map_kd" => maps.extend(arguments.map(Role::Color)?),
            "map_ks" => maps.extend(arguments.map(Role::Specular)?),
            "map_ke" => maps.extend(arguments.map(Role::Emissive)?),
            "map_d" => maps.extend(arguments.map(Role::Opacity)?),
            "map_bump" | "bump" => maps.extend(arguments.map(Role::Height)?),
            "norm" | "map_kn" | "map_norm" => maps.extend(arguments.map(Role::Normal)?),
            _ => {}
        }
        Ok(())
    }

    fn has_map(&self, role: Role) -> bool {
        self.material.maps.iter().any(|map| map.role == role)
    }

    fn is_dissolved(&self) -> bool {
        self.opacity() <= 0.0
    }

    fn opacity(&self) -> f32 {
        match (self.dissolve, self.transparency) {
            // As with a black `Kd`, zero beside a map means "the map alone".
            (Some(0.0), _) if self.has_map(Role::Opacity) => 1.0,
            (Some(dissolve), _) => dissolve,
            // MeshLab writes `Tr 1` for an opaque object, and nobody exports an invisible one.
            (None, Some(transparency)) if transparency < 1.0 => 1.0 - transparency,
            (None, _) => 1.0,
        }
    }

    fn shading(&self, encoding: Encoding) -> Shading {
        const CONSTANT_COLOR_MODEL: f32 = 0.0;
        const FIRST_MODEL_WITH_HIGHLIGHT: f32 = 2.0;

        if self.illumination_model == Some(CONSTANT_COLOR_MODEL) {
            return Shading::Unlit;
        }

        // An exponent under 1 would wash the whole surface white; exporters mean "no highlight".
        let is_matte = self.shininess < 1.0
            || self
                .illumination_model
                .is_some_and(|model| model < FIRST_MODEL_WITH_HIGHLIGHT);
        Shading::Phong {
            specular: if is_matte {
                Vec3::ZERO
            } else {
                encoding.reflected(self.specular)
            },
            shininess: self.shininess,
        }
    }

    fn finish(mut self, encoding: Encoding) -> FileMaterial {
        let mut surface = self.material.surface;
        surface.color = encoding.reflected(self.diffuse).extend(1.0);
        surface.emissive = encoding.emitted(self.emissive);
        surface.shading = self.shading(encoding);
        if surface.shading == Shading::Unlit {
            let needs_light = |role: Role| role.is_bump() || role == Role::Specular;
            self.material.maps.retain(|map| !needs_light(map.role));
        }

        // Maya writes black beside a map, where it means "the map alone".
        if self.has_map(Role::Color) && self.diffuse == Vec3::ZERO {
            surface.color = Vec4::ONE;
        }

        surface.color.w = self.opacity().clamp(0.0, 1.0);
        if surface.color.w < 1.0 {
            surface.blend = Blend::Alpha;
        }

        FileMaterial {
            surface,
            ..self.material
        }
    }
}

/// What is left to read of one statement.
struct Arguments<'a> {
    source: &'a Source,
    keyword: &'a str,
    words: Words<'a>,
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

    fn number(&mut self) -> Parsed<'a, f32> {
        self.optional_number()?
            .ok_or(Flaw::NoNumberAfter(self.keyword))
    }

    /// One number is a grey.
    fn color(&mut self) -> Parsed<'a, Vec3> {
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
    fn map(&mut self, role: Role) -> Parsed<'a, Option<Map<ImageRef>>> {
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
