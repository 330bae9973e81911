//! The sRGB transfer function of IEC 61966-2-1, and the forms in which colours are stored.
//!
//! To decode is to go from sRGB to linear light, and to encode is to go back.

use std::sync::LazyLock;

use glam::{Vec3, Vec4};

/// Linear light with straight alpha, 0 to 65535.
pub(crate) type Color16 = [u16; 4];

pub(crate) const WHITE16: Color16 = [u16::MAX; 4];

pub(crate) fn decode(srgb: f32) -> f32 {
    if srgb <= 0.04045 {
        srgb / 12.92
    } else {
        ((srgb + 0.055) / 1.055).powf(2.4)
    }
}

pub(crate) fn encode(linear: f32) -> f32 {
    if linear <= 0.003_130_8 {
        linear * 12.92
    } else {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    }
}

pub(crate) fn decode_rgb(srgb: Vec3) -> Vec3 {
    srgb.map(decode)
}

/// Alpha is never encoded.
pub(crate) fn decode_rgba(srgb: Vec4) -> Vec4 {
    decode_rgb(srgb.truncate()).extend(srgb.w)
}

pub(crate) fn encode_rgba(linear: Vec4) -> Vec4 {
    linear.truncate().map(encode).extend(linear.w)
}

pub(crate) fn decode_byte(srgb: u8) -> f32 {
    static TABLE: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|i| decode(i as f32 / 255.0)));

    TABLE[usize::from(srgb)]
}

/// Light outside 0 to 1 is clamped.
pub(crate) fn encode_byte(linear: f32) -> u8 {
    // Fine enough that every byte survives `decode_byte` and the way back.
    const STEPS: usize = 1 << 14;
    static TABLE: LazyLock<Vec<u8>> = LazyLock::new(|| {
        (0..=STEPS)
            .map(|i| (encode(i as f32 / STEPS as f32) * 255.0 + 0.5) as u8)
            .collect()
    });

    let nearest_step = (linear * STEPS as f32 + 0.5) as usize;
    TABLE[nearest_step.min(STEPS)]
}

pub(crate) fn decode_bytes([r, g, b, a]: [u8; 4]) -> Vec4 {
    Vec4::new(
        decode_byte(r),
        decode_byte(g),
        decode_byte(b),
        f32::from(a) / 255.0,
    )
}

/// Rounds to the nearest level, and clamps.
pub(crate) fn pack(linear: Vec4) -> Color16 {
    let levels = linear * f32::from(u16::MAX) + 0.5;
    levels.to_array().map(|level| level as u16)
}

pub(crate) fn unpack(packed: Color16) -> Vec4 {
    Vec4::from(packed.map(f32::from)) / 65535.0
}

pub(crate) fn premultiply(color: Vec4) -> Vec4 {
    (color.truncate() * color.w).extend(color.w)
}

/// A colour with no alpha becomes clear black.
pub(crate) fn unpremultiply(color: Vec4) -> Vec4 {
    if color.w > 0.0 {
        (color.truncate() / color.w).extend(color.w)
    } else {
        Vec4::ZERO
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_the_round_trip() {
        for byte in 0..=255 {
            assert_eq!(encode_byte(decode_byte(byte)), byte);
        }
        assert_eq!(encode_byte(0.5), 188);
    }
}
