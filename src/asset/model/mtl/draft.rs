//! From the statements of one material to what its exporter meant by them.

use glam::{Vec3, Vec4};

use super::arguments::{Arguments, Parsed};
use crate::asset::model::material::FileMaterial;
use crate::asset::surface::{Blend, DEFAULT_SHININESS, Role, Shading};
use crate::asset::words::lines;
use crate::base::color;
use crate::io::files::Source;

/// What the numbers of a file's colours mean. The format does not say.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Srgb,
    /// sRGB, where white is 255.
    Bytes,
    Linear,
}

impl Encoding {
    pub fn of(source: &Source, drafts: &[MaterialDraft]) -> Self {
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
pub(super) struct MaterialDraft {
    pub material: FileMaterial,
    diffuse: Vec3,
    specular: Vec3,
    emissive: Vec3,
    shininess: f32,
    pub dissolve: Option<f32>,
    transparency: Option<f32>,
    illumination_model: Option<f32>,
}

impl MaterialDraft {
    pub fn new(name: &str) -> Self {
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

    pub fn read<'a>(&mut self, mut arguments: Arguments<'a>) -> Parsed<'a, ()> {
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

    pub fn is_dissolved(&self) -> bool {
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

    pub fn finish(mut self, encoding: Encoding) -> FileMaterial {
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
