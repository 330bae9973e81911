//! Textures and samplers.

use std::ops::Range;

use glow::{HasContext, PixelUnpackData};

use super::{Gl, Handle};
use crate::base::error::Outcome;

const CUBE_FACES: Range<u32> =
    glow::TEXTURE_CUBE_MAP_POSITIVE_X..glow::TEXTURE_CUBE_MAP_NEGATIVE_Z + 1;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TexelFormat {
    Srgb8,
    Rgba8,
    Rgba16,
    RgbaHalf,
    RgbaFloat,
    RgFloat,
    Uint,
    RgbaUint,
    RgbaInt,
    Depth,
}

/// A format in GL's terms.
pub(super) struct FormatDetails {
    internal: u32,
    pub channels: u32,
    /// The type of a channel.
    pub kind: u32,
    texel_bytes: usize,
}

impl FormatDetails {
    pub fn bytes_for(&self, [width, height]: [u32; 2]) -> usize {
        width as usize * height as usize * self.texel_bytes
    }
}

impl TexelFormat {
    pub(super) fn details(self) -> FormatDetails {
        use glow::*;

        let (internal, channels, kind, texel_bytes) = match self {
            Self::Srgb8 => (SRGB8_ALPHA8, RGBA, UNSIGNED_BYTE, 4),
            Self::Rgba8 => (RGBA8, RGBA, UNSIGNED_BYTE, 4),
            Self::Rgba16 => (RGBA16, RGBA, UNSIGNED_SHORT, 8),
            Self::RgbaHalf => (RGBA16F, RGBA, HALF_FLOAT, 8),
            Self::RgbaFloat => (RGBA32F, RGBA, FLOAT, 16),
            Self::RgFloat => (RG32F, RG, FLOAT, 8),
            Self::Uint => (R32UI, RED_INTEGER, UNSIGNED_INT, 4),
            Self::RgbaUint => (RGBA32UI, RGBA_INTEGER, UNSIGNED_INT, 16),
            Self::RgbaInt => (RGBA32I, RGBA_INTEGER, INT, 16),
            Self::Depth => (DEPTH_COMPONENT24, DEPTH_COMPONENT, UNSIGNED_INT, 4),
        };
        FormatDetails {
            internal,
            channels,
            kind,
            texel_bytes,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TextureLayout {
    Flat { levels: u32 },
    Array { layers: u32 },
    Cube { levels: u32 },
    Multisampled { samples: u32 },
}

impl TextureLayout {
    pub const PLAIN: Self = Self::Flat { levels: 1 };

    fn target(self) -> u32 {
        match self {
            Self::Flat { .. } => glow::TEXTURE_2D,
            Self::Array { .. } => glow::TEXTURE_2D_ARRAY,
            Self::Cube { .. } => glow::TEXTURE_CUBE_MAP,
            Self::Multisampled { .. } => glow::TEXTURE_2D_MULTISAMPLE,
        }
    }
}

pub(crate) struct GpuTexture {
    handle: Handle<glow::Texture>,
    pub(super) format: TexelFormat,
    pub size: [u32; 2],
    /// As the driver made it, which may have more samples than were asked for.
    pub layout: TextureLayout,
}

impl GpuTexture {
    /// Its contents are undefined until they are written or drawn.
    pub fn new(
        gl: &Gl,
        format: TexelFormat,
        size: [u32; 2],
        layout: TextureLayout,
    ) -> Outcome<Self> {
        let created = unsafe { gl.api().create_texture() };
        let handle = gl.own(created, glow::Context::delete_texture)?;
        let mut texture = Self {
            handle,
            format,
            size,
            layout,
        };

        texture.bind();
        match layout {
            TextureLayout::Flat { levels } => {
                texture.allocate_levels(glow::TEXTURE_2D, levels as i32)
            }
            TextureLayout::Cube { levels } => {
                for face in CUBE_FACES {
                    texture.allocate_levels(face, levels as i32);
                }
            }
            TextureLayout::Array { layers } => texture.allocate_layers(layers as i32),
            TextureLayout::Multisampled { samples } => {
                let samples = texture.allocate_samples(samples as i32);
                texture.layout = TextureLayout::Multisampled { samples };
            }
        }

        gl.check()?;
        Ok(texture)
    }

    fn allocate_levels(&self, target: u32, levels: i32) {
        let FormatDetails {
            internal,
            channels,
            kind,
            ..
        } = self.format.details();
        self.use_nearest_of(levels);

        for level in 0..levels {
            let [width, height] = self.size.map(|side| (side as i32 >> level).max(1));
            unsafe {
                self.api().tex_image_2d(
                    target,
                    level,
                    internal as i32,
                    width,
                    height,
                    0,
                    channels,
                    kind,
                    PixelUnpackData::Slice(None),
                );
            }
        }
    }

    fn allocate_layers(&self, layers: i32) {
        let FormatDetails {
            internal,
            channels,
            kind,
            ..
        } = self.format.details();
        self.use_nearest_of(1);

        let [width, height] = self.size.map(|side| side as i32);
        unsafe {
            self.api().tex_image_3d(
                glow::TEXTURE_2D_ARRAY,
                0,
                internal as i32,
                width,
                height,
                layers,
                0,
                channels,
                kind,
                PixelUnpackData::Slice(None),
            );
        }
    }

    /// Returns how many the driver gave.
    fn allocate_samples(&self, samples: i32) -> u32 {
        let api = self.api();
        let target = glow::TEXTURE_2D_MULTISAMPLE;
        let internal = self.format.details().internal as i32;
        let [width, height] = self.size.map(|side| side as i32);
        unsafe {
            api.tex_image_2d_multisample(target, samples, internal, width, height, true);
            api.get_tex_level_parameter_i32(target, 0, glow::TEXTURE_SAMPLES) as u32
        }
    }

    /// Makes it complete with this many levels, for reading without a sampler.
    fn use_nearest_of(&self, levels: i32) {
        let api = self.api();
        let target = self.layout.target();
        let minify = if levels > 1 {
            glow::NEAREST_MIPMAP_NEAREST
        } else {
            glow::NEAREST
        };
        unsafe {
            api.tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, levels - 1);
            api.tex_parameter_i32(target, glow::TEXTURE_MIN_FILTER, minify as i32);
            api.tex_parameter_i32(target, glow::TEXTURE_MAG_FILTER, glow::NEAREST as i32);
        }
    }

    /// In each pixel.
    pub fn samples(&self) -> u32 {
        match self.layout {
            TextureLayout::Multisampled { samples } => samples,
            _ => 1,
        }
    }

    /// Fills a rectangle of a mipmap level, or of a layer if this is an array.
    pub fn write(&self, level_or_layer: u32, corner: [u32; 2], size: [u32; 2], bytes: &[u8]) {
        let format = self.format.details();
        assert_eq!(bytes.len(), format.bytes_for(size));

        let api = self.api();
        let target = self.layout.target();
        let FormatDetails { channels, kind, .. } = format;
        let [x, y] = corner.map(|at| at as i32);
        let z = level_or_layer as i32;
        let [width, height] = size.map(|side| side as i32);
        let data = PixelUnpackData::Slice(Some(bytes));

        self.bind();
        unsafe {
            if matches!(self.layout, TextureLayout::Array { .. }) {
                api.tex_sub_image_3d(target, 0, x, y, z, width, height, 1, channels, kind, data);
            } else {
                api.tex_sub_image_2d(target, z, x, y, width, height, channels, kind, data);
            }
        }
    }

    /// Fills a level of a cube with its six faces, one after another.
    pub fn write_cube(&self, level: u32, bytes: &[u8]) {
        let format = self.format.details();
        let side = (self.size[0] >> level).max(1);
        let face_bytes = format.bytes_for([side; 2]);
        assert_eq!(bytes.len(), face_bytes * CUBE_FACES.len());

        let FormatDetails { channels, kind, .. } = format;
        let side = side as i32;
        self.bind();
        for (face, bytes) in CUBE_FACES.zip(bytes.chunks(face_bytes)) {
            let data = PixelUnpackData::Slice(Some(bytes));
            unsafe {
                self.api().tex_sub_image_2d(
                    face,
                    level as i32,
                    0,
                    0,
                    side,
                    side,
                    channels,
                    kind,
                    data,
                );
            }
        }
    }

    /// Averages the first level into the others.
    pub fn fill_mipmaps(&self) {
        self.bind();
        unsafe { self.api().generate_mipmap(self.layout.target()) }
    }

    /// Makes a layer of an array the depth of the bound framebuffer.
    pub(super) fn attach_depth_layer(&self, layer: u32) {
        let id = Some(self.handle.id);
        unsafe {
            self.api().framebuffer_texture_layer(
                glow::FRAMEBUFFER,
                glow::DEPTH_ATTACHMENT,
                id,
                0,
                layer as i32,
            );
        }
    }

    pub(super) fn bind_to_unit(&self, unit: u32, sampler: Option<&GpuSampler>) {
        let api = self.api();
        unsafe {
            api.active_texture(glow::TEXTURE0 + unit);
            api.bind_sampler(unit, sampler.map(|sampler| sampler.0.id));
        }
        self.bind();
    }

    /// Makes it an attachment of the bound framebuffer.
    pub(super) fn attach(&self, attachment: u32) {
        let api = self.api();
        let target = self.layout.target();
        let id = Some(self.handle.id);
        unsafe { api.framebuffer_texture_2d(glow::FRAMEBUFFER, attachment, target, id, 0) }
    }

    fn bind(&self) {
        let target = self.layout.target();
        unsafe { self.api().bind_texture(target, Some(self.handle.id)) }
    }

    fn api(&self) -> &glow::Context {
        self.handle.gl.api()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u32)]
pub(crate) enum WrapMode {
    Repeat = glow::REPEAT,
    Mirror = glow::MIRRORED_REPEAT,
    Clamp = glow::CLAMP_TO_EDGE,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u32)]
pub(crate) enum TexelFilter {
    Nearest = glow::NEAREST,
    Linear = glow::LINEAR,
}

impl TexelFilter {
    /// OpenGL's name for this filter together with one between mipmaps.
    fn with_levels(self, levels: Option<Self>) -> u32 {
        match (self, levels) {
            (_, None) => self as u32,
            (Self::Nearest, Some(Self::Nearest)) => glow::NEAREST_MIPMAP_NEAREST,
            (Self::Nearest, Some(Self::Linear)) => glow::NEAREST_MIPMAP_LINEAR,
            (Self::Linear, Some(Self::Nearest)) => glow::LINEAR_MIPMAP_NEAREST,
            (Self::Linear, Some(Self::Linear)) => glow::LINEAR_MIPMAP_LINEAR,
        }
    }
}

/// How a texture is read between its texels.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Filtering {
    Nearest,
    /// Within the first level.
    Bilinear,
    /// With mipmaps, and up to so many samples along a slant. That must be within the limit.
    Trilinear {
        anisotropy: u32,
    },
    /// One filter where the texture is drawn larger, and one where it is drawn smaller.
    Separate {
        magnify: TexelFilter,
        minify: TexelFilter,
        /// Between mipmaps. None reads only the first.
        levels: Option<TexelFilter>,
    },
    /// The share of the four nearest depths that are not less than a given one.
    Comparing,
}

/// How a texture is read between and beyond its texels.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Sampling {
    /// Along U and V.
    pub wrap: [WrapMode; 2],
    pub filtering: Filtering,
}

impl Sampling {
    pub const BILINEAR: Self = Self::clamped(Filtering::Bilinear);
    pub const TRILINEAR: Self = Self::clamped(Filtering::Trilinear { anisotropy: 1 });

    pub const fn clamped(filtering: Filtering) -> Self {
        Self {
            wrap: [WrapMode::Clamp; 2],
            filtering,
        }
    }
}

pub(crate) struct GpuSampler(Handle<glow::Sampler>);

impl GpuSampler {
    pub fn new(gl: &Gl, Sampling { wrap, filtering }: Sampling) -> Outcome<Self> {
        let (magnify, minify) = match filtering {
            Filtering::Nearest => (glow::NEAREST, glow::NEAREST),
            Filtering::Bilinear | Filtering::Comparing => (glow::LINEAR, glow::LINEAR),
            Filtering::Trilinear { .. } => (glow::LINEAR, glow::LINEAR_MIPMAP_LINEAR),
            Filtering::Separate {
                magnify,
                minify,
                levels,
            } => (magnify as u32, minify.with_levels(levels)),
        };
        let mut settings = vec![
            (glow::TEXTURE_WRAP_S, wrap[0] as u32),
            (glow::TEXTURE_WRAP_T, wrap[1] as u32),
            (glow::TEXTURE_MAG_FILTER, magnify),
            (glow::TEXTURE_MIN_FILTER, minify),
        ];
        match filtering {
            Filtering::Comparing => {
                settings.push((glow::TEXTURE_COMPARE_MODE, glow::COMPARE_REF_TO_TEXTURE))
            }
            Filtering::Trilinear { anisotropy } if anisotropy > 1 => {
                settings.push((glow::TEXTURE_MAX_ANISOTROPY, anisotropy));
            }
            _ => {}
        }

        let api = gl.api();
        unsafe {
            let handle = gl.own(api.create_sampler(), glow::Context::delete_sampler)?;
            for (name, value) in settings {
                api.sampler_parameter_i32(handle.id, name, value as i32);
            }
            Ok(Self(handle))
        }
    }
}
