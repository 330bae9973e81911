//! Light from all directions, blurred once for each roughness.

mod cube;
mod panorama;
mod prefilter;
mod procedural;

use std::path::Path;
use std::sync::Arc;

use cube::Cube;
use glam::Vec3;
use half::f16;
use panorama::Panorama;
pub(crate) use procedural::STUDIO_WALLS;

use super::AssetId;
use crate::base::diagnostic::Result;
use crate::io::files::Files;

/// `environment.glsl` has this number too.
const LEVELS: usize = 5;
/// The side of a mirror's faces, in texels. A made-up room has nothing small to show.
const IMAGE_SIDE: usize = 256;
const PROCEDURAL_SIDE: usize = 128;

/// Linear light as half floats, with a fourth that is unused.
pub(crate) struct LightLevel {
    pub size: [u32; 2],
    /// Rows from the top. A cube has its six faces one after another.
    pub texels: Vec<[u16; 4]>,
}

pub(crate) struct Environment {
    pub id: AssetId,
    /// The mipmaps of a cube, from a mirror's to the roughest. That one is also diffuse light.
    pub reflections: Vec<LightLevel>,
    /// The mipmaps of an image for the background. Empty for a sky, which has a formula.
    pub backdrop: Vec<LightLevel>,
}

impl Environment {
    /// Red, green and blue are the shares of the top, the horizon and the ground. Blurring is
    /// linear, so this one serves for all colours, even keyed ones.
    pub fn sky(files: &Files) -> Result<Arc<Self>> {
        let cube = || Cube::from_fn(PROCEDURAL_SIDE, 1, procedural::sky_shares);
        files.cached("sky", || Ok(Self::new(cube(), Vec::new())))
    }

    pub fn studio(files: &Files) -> Result<Arc<Self>> {
        let cube = || Cube::from_fn(PROCEDURAL_SIDE, 1, procedural::studio);
        files.cached("studio", || Ok(Self::new(cube(), Vec::new())))
    }

    pub fn load(files: &Files, path: &Path) -> Result<Arc<Self>> {
        files.cached(path, || {
            let panorama = Panorama::decode(&files.bytes(path)?);
            Ok(Self::of_panorama(
                panorama.map_err(|error| error.in_file(path))?,
            ))
        })
    }

    fn of_panorama(whole: Panorama) -> Self {
        // With the image at most four faces wide, these miss none of its pixels, and so no sun.
        const SAMPLES_PER_SIDE: usize = 3;

        let mipmaps = whole.mipmaps();
        let is_coarse =
            |level: &&Panorama| level.width <= 4 * IMAGE_SIDE && level.height <= 2 * IMAGE_SIDE;
        let source = mipmaps.iter().find(is_coarse).unwrap_or(&mipmaps[0]);
        let cube = Cube::from_fn(IMAGE_SIDE, SAMPLES_PER_SIDE, |direction| {
            source.towards(direction)
        });

        let levels = mipmaps.iter();
        let backdrop =
            levels.map(|level| LightLevel::new([level.width, level.height], &level.pixels));
        Self::new(cube, backdrop.collect())
    }

    fn new(mirror: Cube, backdrop: Vec<LightLevel>) -> Self {
        let cubes = prefilter::by_roughness(mirror, LEVELS);
        let levels = cubes.iter();
        Self {
            id: AssetId::default(),
            reflections: levels
                .map(|cube| LightLevel::new([cube.side; 2], &cube.texels))
                .collect(),
            backdrop,
        }
    }
}

impl LightLevel {
    fn new(size: [usize; 2], light: &[Vec3]) -> Self {
        let half = |channel: f32| f16::from_f32(channel.min(f16::MAX.to_f32())).to_bits();
        Self {
            size: size.map(|side| side as u32),
            texels: light
                .iter()
                .map(|one| one.extend(1.0).to_array().map(half))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests;
