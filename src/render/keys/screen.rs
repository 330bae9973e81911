//! The programs that draw no object: those of the passes over every pixel, the studio's floor, and
//! the grid.

use std::sync::Arc;

use super::Defines;
use crate::asset::glsl::Glsl;
use crate::document::Tonemap;
use crate::render::Alpha;
use crate::scene::builtins::Builtins;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::render) enum ScreenKey {
    Sky { is_panorama: bool },
    FloorShadow,
    Floor,
    Grid,
    Resolve { samples: u32 },
    BloomExtract { samples: u32, is_shifted: bool },
    BloomDown,
    BloomUp,
    Finish(FinishKey),
    Outline,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::render) struct FinishKey {
    pub samples: u32,
    pub supersample: u32,
    pub is_shifted: bool,
    pub has_bloom: bool,
    pub tonemap: Tonemap,
    pub dither: bool,
    /// None for an opaque picture.
    pub alpha: Option<Alpha>,
    pub checkerboard: bool,
}

impl ScreenKey {
    /// One of each family.
    pub fn families(samples: u32) -> [Self; 10] {
        let finish = FinishKey {
            samples,
            supersample: 1,
            is_shifted: false,
            has_bloom: false,
            tonemap: Tonemap::Clip,
            dither: false,
            alpha: None,
            checkerboard: false,
        };
        [
            Self::Sky { is_panorama: false },
            Self::FloorShadow,
            Self::Floor,
            Self::Grid,
            Self::Resolve { samples },
            Self::BloomExtract {
                samples,
                is_shifted: false,
            },
            Self::BloomDown,
            Self::BloomUp,
            Self::Finish(finish),
            Self::Outline,
        ]
    }

    pub(super) fn sources(self, builtins: &Builtins) -> &[Arc<Glsl>; 2] {
        match self {
            Self::Sky { .. } => &builtins.sky,
            Self::FloorShadow => &builtins.floor_shadow,
            Self::Floor => &builtins.floor,
            Self::Grid => &builtins.grid,
            Self::Resolve { .. } => &builtins.resolve,
            Self::BloomExtract { .. } => &builtins.bloom_extract,
            Self::BloomDown => &builtins.bloom_down,
            Self::BloomUp => &builtins.bloom_up,
            Self::Finish(_) => &builtins.output,
            Self::Outline => &builtins.outline,
        }
    }

    pub(super) fn define(self, defines: &mut Defines) {
        match self {
            Self::Sky { is_panorama } => defines.switch("SV_PANORAMA", is_panorama),
            Self::Resolve { samples } => defines.number("SV_SAMPLES", samples as usize),
            Self::BloomExtract {
                samples,
                is_shifted,
            } => {
                defines.number("SV_SAMPLES", samples as usize);
                defines.switch("SV_SHIFTED", is_shifted);
            }
            Self::Finish(key) => {
                defines.number("SV_SAMPLES", key.samples as usize);
                defines.number("SV_SUPERSAMPLE", key.supersample as usize);
                defines.switch("SV_SHIFTED", key.is_shifted);
                defines.switch("SV_BLOOM", key.has_bloom);
                defines.switch("SV_NEUTRAL", key.tonemap == Tonemap::Neutral);
                defines.switch("SV_FILMIC", key.tonemap == Tonemap::Filmic);
                defines.switch("SV_DITHER", key.dither);
                defines.switch("SV_TRANSPARENT", key.alpha.is_some());
                defines.switch(
                    "SV_SRGB_ALPHA",
                    key.alpha.is_some_and(|it| it != Alpha::Linear),
                );
                defines.switch("SV_PREMULTIPLIED", key.alpha == Some(Alpha::Premultiplied));
                defines.switch("SV_CHECKERBOARD", key.checkerboard);
            }
            Self::FloorShadow
            | Self::Floor
            | Self::Grid
            | Self::BloomDown
            | Self::BloomUp
            | Self::Outline => {}
        }
    }
}
