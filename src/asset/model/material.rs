//! A mesh file's own materials, and the search for their images.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ::image::{GenericImageView, ImageBuffer, Luma, Rgb, Rgba};
use glam::{UVec2, Vec3};

use super::fallback_names;
use crate::asset::AssetId;
use crate::asset::image::{self, Image};
use crate::asset::surface::{Blend, DEFAULT_BUMP_DEPTH, Map, Role, Surface};
use crate::asset::texture::{Alpha, Texture, Usage};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::memory;
use crate::io::files::{Files, extension_of};

#[derive(Clone, Debug)]
pub(super) enum ImageRef {
    File {
        named_in: PathBuf,
        name: String,
    },
    Embedded {
        in_file: PathBuf,
        id: AssetId,
        bytes: Arc<[u8]>,
    },
    /// One channel of another image, as grey.
    Channel {
        of: Box<Self>,
        channel: Channel,
    },
    /// Two grey images, packed as `Role::MetallicRoughness` has them. An absent one counts as 1.
    MetallicRoughness {
        metallic: Option<Box<Self>>,
        roughness: Option<Box<Self>>,
        /// Whether white in `roughness` is smooth.
        is_glossiness: bool,
    },
}

/// What gives the value of a map that has only one.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub(super) enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    /// Alpha if the image has any transparency, else luminance.
    Coverage,
}

/// A material as its file states it, before any image is read.
#[derive(Clone, Debug)]
pub(crate) struct FileMaterial {
    pub(super) name: String,
    pub(super) surface: Surface,
    pub(super) maps: Vec<Map<ImageRef>>,
    /// Outside glTF, the images decide the blend mode, and an emissive one needs no colour beside
    /// it.
    pub(super) is_implicit: bool,
}

/// A surface with its textures decoded.
#[derive(Clone, Default)]
pub(crate) struct Material {
    pub surface: Surface,
    pub maps: Vec<Map<Arc<Texture>>>,
}

impl FileMaterial {
    pub(super) fn plain(name: &str) -> Self {
        let surface = Surface {
            double_sided: true,
            ..Surface::default()
        };
        Self {
            name: name.to_owned(),
            surface,
            maps: Vec::new(),
            is_implicit: true,
        }
    }

    pub(super) fn is_named(&self) -> bool {
        !self.name.is_empty()
    }

    pub(super) fn load(&self, files: &Files) -> Result<Material> {
        let mut images = Vec::new();
        for map in &self.maps {
            if let Some(image) = map.image.load(files)? {
                images.push(map.with_image(image));
            }
        }

        let surface = if self.is_implicit {
            implied_surface(files, self.surface, &images)?
        } else {
            self.surface
        };

        // An opacity map often names the colour image itself, whose alpha must count once.
        let has_opacity = images.iter().any(|map| map.role == Role::Opacity);

        let mut maps: Vec<Map<_>> = Vec::new();
        for mut map in images {
            if map.role == Role::Height {
                resolve_bump(&mut map);
            }
            let alpha = if has_opacity && map.role == Role::Color {
                Alpha::Ignored
            } else {
                surface.alpha()
            };
            let texture = Texture::of(files, &map.image, map.role.usage(alpha))?;
            maps.retain(|earlier| !replaces(map.role, earlier.role));
            maps.push(map.with_image(texture));
        }
        Ok(Material { surface, maps })
    }
}

/// Adds what a material's images imply: its emissive colour and its blend mode.
fn implied_surface(
    files: &Files,
    mut surface: Surface,
    images: &[Map<Arc<Image>>],
) -> Result<Surface> {
    let with_role = |role| images.iter().find(|map| map.role == role);

    if surface.emissive == Vec3::ZERO && with_role(Role::Emissive).is_some() {
        surface.emissive = Vec3::ONE;
    }

    if surface.blend == Blend::Opaque
        && let Some(mask) = with_role(Role::Opacity).or(with_role(Role::Color))
    {
        surface.blend = *files.cached((mask.image.id, mask.role), || Ok(blend_for(mask)))?;
    }
    Ok(surface)
}

/// A bump statement names either a normal map, or heights with a multiplier for the usual depth.
fn resolve_bump(map: &mut Map<Arc<Image>>) {
    if map.image.looks_like_normal_map() {
        map.role = Role::Normal;
    } else {
        map.strength = map
            .strength
            .map(|multiplier| multiplier * DEFAULT_BUMP_DEPTH);
    }
}

/// A surface has one map for each role, and one bump of either kind.
fn replaces(later: Role, earlier: Role) -> bool {
    later == earlier || (later.is_bump() && earlier.is_bump())
}

/// A mask with hard edges is cut out, which needs no sorting.
fn blend_for(mask: &Map<Arc<Image>>) -> Blend {
    const PARTLY_CLEAR: Range<u8> = 16..240;
    /// A mask is soft if at least one in so many texels is partly clear.
    const SOFT_ONE_IN: usize = 20;
    const RED: usize = 0;
    const ALPHA: usize = 3;

    let pixels = &mask.image.pixels;
    let (usage, channel) = match mask.role {
        Role::Color if !pixels.color().has_alpha() => return Blend::Opaque,
        Role::Color => (Usage::Color(Alpha::Kept), ALPHA),
        _ => (Usage::Opacity(Alpha::Kept), RED),
    };
    let texture = Texture::from_image(pixels, usage);
    let (texels, _) = texture.levels[0].bytes.as_chunks::<4>();
    if texels.iter().all(|texel| texel[channel] == u8::MAX) {
        return Blend::Opaque;
    }

    let partly_clear = texels
        .iter()
        .filter(|texel| PARTLY_CLEAR.contains(&texel[channel]))
        .count();
    if partly_clear * SOFT_ONE_IN < texels.len() {
        Blend::Cutout
    } else {
        Blend::Alpha
    }
}

impl ImageRef {
    fn load(&self, files: &Files) -> Result<Option<Arc<Image>>> {
        match self {
            Self::File { named_in, name } => find_image(files, named_in, name),
            Self::Embedded { in_file, id, bytes } => {
                let decode = || Image::decode_as_stored(bytes, in_file);
                files.cached(id, decode).map(Some)
            }
            Self::Channel { of, channel } => {
                let Some(image) = of.load(files)? else {
                    return Ok(None);
                };
                let grey = files.cached((image.id, channel), || channel.of(&image))?;
                Ok(Some(Arc::clone(&grey)))
            }
            Self::MetallicRoughness {
                metallic,
                roughness,
                is_glossiness,
            } => {
                let load = |one: &Option<Box<Self>>| match one {
                    Some(image) => image.load(files),
                    None => Ok(None),
                };
                let (metallic, roughness) = (load(metallic)?, load(roughness)?);
                let images = [metallic.as_deref(), roughness.as_deref()];
                let Some(&first) = images.iter().flatten().next() else {
                    return Ok(None);
                };

                let key = (images.map(|one| one.map(|image| image.id)), is_glossiness);
                let pack = || pack_metallic_roughness(images, *is_glossiness, &first.path);
                files.cached(key, pack).map(Some)
            }
        }
    }
}

/// Metal comes from blue and roughness from green, which serves for grey images and for one that is
/// packed already. The smaller image is stretched.
fn pack_metallic_roughness(
    images: [Option<&Image>; 2],
    is_glossiness: bool,
    path: &Path,
) -> Result<Image> {
    let sizes = images
        .iter()
        .flatten()
        .map(|image| UVec2::from(image.size()));
    let size = sizes.fold(UVec2::ONE, UVec2::max);
    memory::check(3 * size.x as usize * size.y as usize, "pixels")
        .map_err(|error| error.in_file(path))?;

    let packed = ImageBuffer::from_fn(size.x, size.y, |x, y| {
        let texel = |image: &Image| {
            let at = UVec2::new(x, y) * UVec2::from(image.size()) / size;
            image.pixels.get_pixel(at.x, at.y)
        };
        let [metallic, roughness] = images.map(|image| image.map(texel));
        let roughness = match roughness {
            Some(Rgba([_, green, ..])) if is_glossiness => u8::MAX - green,
            Some(Rgba([_, green, ..])) => green,
            None => u8::MAX,
        };
        let metallic = metallic.map_or(u8::MAX, |Rgba([_, _, blue, _])| blue);
        Rgb([u8::MAX, roughness, metallic])
    });
    Ok(Image {
        id: AssetId::default(),
        pixels: packed.into(),
        path: path.to_owned(),
    })
}

impl Channel {
    fn of(self, image: &Arc<Image>) -> Result<Arc<Image>> {
        /// Rec. 709.
        const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);
        /// Four levels of 16 bits to read, and one to write.
        const BYTES_A_PIXEL: usize = 10;

        // An opacity texture reads transparency and grey by itself.
        let texels = || image.pixels.pixels().map(|(_, _, Rgba(texel))| texel);
        if self == Self::Coverage
            && (texels().any(|[.., alpha]| alpha < u8::MAX)
                || texels().all(|[r, g, b, _]| r == g && g == b))
        {
            return Ok(image.clone());
        }

        let [width, height] = image.size();
        memory::check(width as usize * height as usize * BYTES_A_PIXEL, "pixels")
            .map_err(|error| error.in_file(&image.path))?;
        let levels = image.pixels.to_rgba16();
        let grey = ImageBuffer::from_fn(width, height, |x, y| {
            let Rgba([red, green, blue, alpha]) = levels[(x, y)];
            Luma([match self {
                Self::Red => red,
                Self::Green => green,
                Self::Blue => blue,
                Self::Alpha => alpha,
                Self::Luminance | Self::Coverage => {
                    let rgb = Vec3::from([red, green, blue].map(f32::from));
                    rgb.dot(LUMINANCE).round() as u16
                }
            }])
        });
        Ok(Arc::new(Image {
            id: AssetId::default(),
            pixels: grey.into(),
            path: image.path.clone(),
        }))
    }
}

/// A missing image, or one in a format that cannot be read, is a warning: the model still opens.
fn find_image(files: &Files, named_in: &Path, name: &str) -> Result<Option<Arc<Image>>> {
    let Some(path) = find_texture(files, named_in, name) else {
        return Ok(None);
    };
    match load_as_stored(files, &path) {
        Ok(image) => Ok(Some(image)),
        Err(damaged) if has_image_extension(&path) => Err(damaged),
        Err(unknown_format) => {
            warn_of_left_out(files, named_in, unknown_format);
            Ok(None)
        }
    }
}

/// None, with a warning, if it is missing.
pub(super) fn find_texture(files: &Files, named_in: &Path, name: &str) -> Option<PathBuf> {
    let found = files.find_any(named_in, &texture_names(name));
    found
        .map_err(|missing| warn_of_left_out(files, named_in, missing))
        .ok()
}

fn warn_of_left_out(files: &Files, named_in: &Path, mut reason: Diagnostic) {
    reason.message = format!("texture left out: {}", reason.message);
    files.warn(reason.in_file(named_in));
}

fn load_as_stored(files: &Files, path: &Path) -> Result<Arc<Image>> {
    let decode = || Image::decode_as_stored(&files.bytes(path)?, path);
    files.cached((path, "as stored"), decode)
}

fn has_image_extension(path: &Path) -> bool {
    image::EXTENSIONS.contains(&extension_of(path).as_str())
}

/// The name as written, then the places that a texture goes when a model is handed on.
fn texture_names(name: &str) -> Vec<String> {
    let mut names = fallback_names(name);
    if let Some(file_name) = names.last() {
        // Model sites pack a `source` folder beside a `textures` one.
        names.extend(["textures", "../textures"].map(|folder| format!("{folder}/{file_name}")));
    }

    // An image in a format that cannot be read may have a converted copy beside it.
    if !has_image_extension(Path::new(name)) {
        for original in names.clone() {
            for extension in ["png", "jpg"] {
                let converted = Path::new(&original).with_extension(extension);
                names.push(converted.display().to_string());
            }
        }
    }
    names
}
