//! Colours in a PLY file, whose range shows only when all of them have been read.

use super::header::{Element, NumberType};
use super::rows::Row;
use crate::base::color::{self, Color16};

/// A float is kept in steps of one over this, so that both 0 to 1 and 0 to 255 fit into 16 bits.
const FLOAT_STEPS: u16 = 255;
/// The spherical harmonic of degree 0, which is 1 / (2 √π).
const FIRST_HARMONIC: f64 = std::f64::consts::FRAC_2_SQRT_PI / 4.0;

pub(super) struct ColorColumns {
    rgb: [usize; 3],
    alpha: Option<usize>,
    is_float: bool,
    /// A Gaussian splat has spherical harmonics for a colour, and a logit for an alpha.
    is_splat: bool,
}

impl ColorColumns {
    pub fn of(element: &Element) -> Option<Self> {
        Self::plain(element).or_else(|| Self::splat(element))
    }

    fn splat(element: &Element) -> Option<Self> {
        Some(Self {
            rgb: element.find_all([&["f_dc_0"], &["f_dc_1"], &["f_dc_2"]])?,
            alpha: element.find(&["opacity"]),
            is_float: true,
            is_splat: true,
        })
    }

    fn plain(element: &Element) -> Option<Self> {
        let rgb = element.find_all([
            &["red", "r", "diffuse_red"],
            &["green", "g", "diffuse_green"],
            &["blue", "b", "diffuse_blue"],
        ])?;

        let number_type = element.columns[rgb[0]].value_type;
        let alpha = element
            .find(&["alpha", "a", "diffuse_alpha"])
            .filter(|at| element.columns[*at].value_type == number_type);
        let is_float = matches!(number_type, NumberType::F32 | NumberType::F64);
        Some(Self {
            rgb,
            alpha,
            is_float,
            is_splat: false,
        })
    }

    /// As stored, for `decode`.
    pub fn read(&self, row: &Row) -> Color16 {
        let steps = if self.is_float { FLOAT_STEPS } else { 1 };
        let stored = |value: f64| (value * f64::from(steps) + 0.5) as u16;

        let mut rgb = self.rgb.map(|at| row.scalars[at]);
        let mut alpha = self.alpha.map(|at| row.scalars[at]);
        if self.is_splat {
            rgb = rgb.map(|weight| (0.5 + FIRST_HARMONIC * weight).clamp(0.0, 1.0));
            alpha = alpha.map(|logit| 1.0 / (1.0 + (-logit).exp()));
        }
        let [r, g, b] = rgb.map(stored);
        [r, g, b, alpha.map_or(0, stored)]
    }

    /// Makes stored colours linear.
    pub fn decode(&self, colors: &mut [Color16]) {
        let mut brightest = 0;
        let mut most_opaque = 0;
        for &[r, g, b, a] in colors.iter() {
            brightest = brightest.max(r).max(g).max(b);
            most_opaque = most_opaque.max(a);
        }
        let white = self.full_scale(brightest);
        let opaque = self.full_scale(most_opaque);

        let linear: Vec<u16> = (0..=white)
            .map(|level| to_16_bits(color::decode(f32::from(level) / f32::from(white))))
            .collect();
        for [rgb @ .., alpha] in colors {
            *rgb = rgb.map(|level| linear[usize::from(level.min(white))]);
            // An alpha that is zero throughout is a column that nobody filled in.
            *alpha = if most_opaque == 0 {
                u16::MAX
            } else {
                to_16_bits(f32::from(*alpha) / f32::from(opaque))
            };
        }
    }

    /// The stored value that means 1, judged by the highest in the file.
    fn full_scale(&self, highest: u16) -> u16 {
        if self.is_float {
            // Rounding takes a colour a little past 1.
            let counts_to_1 = highest <= FLOAT_STEPS * 3 / 2;
            if counts_to_1 {
                FLOAT_STEPS
            } else {
                255 * FLOAT_STEPS
            }
        } else if highest <= 255 {
            255
        } else {
            u16::MAX
        }
    }
}

fn to_16_bits(share: f32) -> u16 {
    (share * 65535.0 + 0.5) as u16
}
