//! How a surface is shaded: the common ground of scene materials, MTL and glTF.

use glam::{Affine2, Vec3, Vec4};

use super::texture::{Alpha, Cutoff, Usage};
pub(crate) use crate::document::Blend;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shading {
    Unlit,
    Phong { specular: Vec3, shininess: f32 },
    MetallicRoughness { metallic: f32, roughness: f32 },
}

/// The property of a surface that a map varies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Color,
    Opacity,
    Normal,
    Height,
    Occlusion,
    Emissive,
    MetallicRoughness,
    Specular,
    /// The specular colour in sRGB, and glossiness in alpha. It decides what is metal.
    SpecularGlossiness,
    /// In the red channel.
    Transmission,
}

impl Role {
    /// `alpha` is that of the surface's colour or opacity.
    pub fn usage(self, alpha: Alpha) -> Usage {
        match self {
            Self::Color => Usage::Color(alpha),
            Self::Emissive | Self::Specular => Usage::Color(Alpha::Ignored),
            Self::Opacity => Usage::Opacity(alpha),
            Self::Height => Usage::Height,
            Self::Normal => Usage::Normal,
            Self::Occlusion
            | Self::MetallicRoughness
            | Self::SpecularGlossiness
            | Self::Transmission => Usage::Data,
        }
    }

    pub fn is_bump(self) -> bool {
        matches!(self, Self::Normal | Self::Height)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Wrap {
    /// Clamps if the mesh stays inside the image, so that opposite edges do not meet. Otherwise
    /// repeats.
    #[default]
    Auto,
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sampler {
    /// Along u and v.
    pub wrap: [Wrap; 2],
    pub nearest: bool,
    /// Left out, it is `Nearest` beside `nearest`, and else `LinearMipmapLinear`.
    pub min_filter: Option<MinFilter>,
}

/// How an image is read where it is drawn smaller: within a mipmap, then between two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MinFilter {
    Nearest,
    Linear,
    NearestMipmapNearest,
    LinearMipmapNearest,
    NearestMipmapLinear,
    LinearMipmapLinear,
}

/// An image that varies one property of a surface. `I` is a reference to it, or its texels.
#[derive(Clone, Debug)]
pub(crate) struct Map<I> {
    pub role: Role,
    pub image: I,
    /// Multiplies the slopes of a bump along u and v; the first also scales occlusion.
    pub strength: [f32; 2],
    /// Multiplies the colour of `Role::SpecularGlossiness`.
    pub tint: Vec3,
    pub uv_set: usize,
    pub transform: Affine2,
    pub sampler: Sampler,
}

impl<I> Map<I> {
    pub fn new(role: Role, image: I) -> Self {
        Self {
            role,
            image,
            strength: [1.0; 2],
            tint: Vec3::ONE,
            uv_set: 0,
            transform: Affine2::IDENTITY,
            sampler: Sampler::default(),
        }
    }

    pub fn with_image<J>(&self, image: J) -> Map<J> {
        Map {
            role: self.role,
            image,
            strength: self.strength,
            tint: self.tint,
            uv_set: self.uv_set,
            transform: self.transform,
            sampler: self.sampler,
        }
    }
}

/// Colours are linear, with straight alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Surface {
    pub color: Vec4,
    pub emissive: Vec3,
    pub shading: Shading,
    /// The share of what is opaque behind it that shows through. None if it never lets any.
    pub transmission: Option<f32>,
    pub blend: Blend,
    /// The alpha below which `Blend::Cutout` leaves a hole.
    pub cutoff: f32,
    pub double_sided: bool,
}

impl Surface {
    /// What it does with the alpha of its texture.
    pub fn alpha(&self) -> Alpha {
        match self.blend {
            Blend::Opaque => Alpha::Ignored,
            Blend::Alpha | Blend::Additive | Blend::Multiply | Blend::Distort => Alpha::Kept,
            Blend::Cutout => {
                Cutoff::new(self.cutoff / self.color.w).map_or(Alpha::Kept, Alpha::Tested)
            }
        }
    }
}

pub(crate) const DEFAULT_SPECULAR: f32 = 0.2;
pub(crate) const DEFAULT_SHININESS: f32 = 32.0;
pub(crate) const DEFAULT_BUMP_DEPTH: f32 = 0.02;

impl Default for Surface {
    fn default() -> Self {
        Self {
            color: Vec4::ONE,
            emissive: Vec3::ZERO,
            shading: Shading::Phong {
                specular: Vec3::splat(DEFAULT_SPECULAR),
                shininess: DEFAULT_SHININESS,
            },
            transmission: None,
            blend: Blend::Opaque,
            cutoff: 0.5,
            double_sided: false,
        }
    }
}
