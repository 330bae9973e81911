//! The most of a picture that a thing can cover, for leaving out what cannot show, and for telling
//! which things cannot overlap.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, Mat3A, UVec2, Vec2, Vec3A, Vec4, Vec4Swizzles};

use super::{Sprite, View};
use crate::base::bounds::Bounds;

/// A rectangle of cells. Both ends belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Footprint {
    pub min: [u8; 2],
    pub max: [u8; 2],
}

impl Footprint {
    pub const NOWHERE: Self = Self {
        min: [1, 1],
        max: [0, 0],
    };

    pub fn is_seen(self) -> bool {
        self != Self::NOWHERE
    }

    pub fn meets(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    pub fn cell_count(self) -> u32 {
        let side = |axis: usize| u32::from(self.max[axis]) + 1 - u32::from(self.min[axis]);
        side(0) * side(1)
    }
}

/// A view's picture as a grid of square cells.
#[derive(Clone, Copy)]
pub(super) struct Screen {
    /// From relative to the eye into view space: right, up and depth.
    to_view: Mat3A,
    is_perspective: bool,
    near: f32,
    /// At a depth of 1.
    pixels_per_unit: f32,
    pixel_scale: f32,
    cells_per_pixel: f32,
    /// In cells, and not whole.
    size: Vec2,
    last_cell: [u8; 2],
}

impl Screen {
    pub fn of(view: &View) -> Self {
        const SMALLEST_CELL: u32 = 4;

        let size = UVec2::from(view.size);
        let cell = size.max_element().div_ceil(256).max(SMALLEST_CELL);
        let near = view.camera.near as f32;
        Self {
            to_view: view.to_view_space().matrix3.as_mat3().into(),
            is_perspective: view.is_perspective(),
            near: near - 0.01 * near.abs(),
            pixels_per_unit: view.pixels_per_unit(1.0) as f32,
            pixel_scale: view.pixel_scale as f32,
            size: size.as_vec2() / cell as f32,
            cells_per_pixel: (cell as f32).recip(),
            last_cell: (size.saturating_sub(UVec2::ONE) / cell).as_u8vec2().into(),
        }
    }

    pub fn everywhere(&self) -> Footprint {
        Footprint {
            min: [0, 0],
            max: self.last_cell,
        }
    }

    pub fn pixels_in(&self, footprint: Footprint) -> f32 {
        footprint.cell_count() as f32 / self.cells_per_pixel.powi(2)
    }

    /// `to_view` leads from the box's space into view space.
    pub fn of_box(&self, bounds: Bounds, to_view: DAffine3) -> Footprint {
        let center = to_view.transform_point3(bounds.center());
        let reach = to_view.matrix3.abs() * (bounds.max - bounds.min) / 2.0;
        self.around(center.as_vec3a(), reach.as_vec3a())
    }

    /// For one that no vertex shader moves.
    #[inline(always)]
    pub fn of_sprite(&self, sprite: &Sprite) -> Footprint {
        let center = self.to_view * Vec3A::from(sprite.position);
        let depth = if self.is_perspective {
            center.z.abs()
        } else {
            1.0
        };
        let pixel = depth * (self.pixel_scale / self.pixels_per_unit);
        self.around(center, sprite.reach(pixel))
    }

    /// Of a box in view space, which goes as far as `reach` each way.
    #[inline(always)]
    fn around(&self, center: Vec3A, reach: Vec3A) -> Footprint {
        /// In pixels of the finished picture: for lines, points, and the shift of pixel art.
        const MARGIN: f32 = 2.0;
        /// Far more than single precision loses, as a share of the numbers that go in.
        const ROUNDING: f32 = 1e-5;

        let reach = reach + ROUNDING * (center.abs() + reach).element_sum();
        let farthest = center.z + reach.z;
        if farthest < self.near {
            return Footprint::NOWHERE;
        }

        // Left and bottom, and then right and top.
        let outwards = Vec4::new(-1.0, -1.0, 1.0, 1.0);
        let mut sides = center.extend(0.0).xyxy() * outwards + reach.extend(0.0).xyxy();
        if self.is_perspective {
            let nearest = (center.z - reach.z).max(self.near);
            sides = (sides / nearest).max(sides / farthest);
        }

        let pixels = sides * self.pixels_per_unit + MARGIN * self.pixel_scale;
        let half = Vec4::from((self.size, self.size)) / 2.0;
        let from_middle = pixels * self.cells_per_pixel;
        if from_middle.cmplt(-half).any() {
            return Footprint::NOWHERE;
        }
        if from_middle.is_nan() {
            return self.everywhere();
        }

        let [right, top] = self.last_cell.map(f32::from);
        let cells = from_middle * outwards + half - 0.5;
        let [left, bottom, right, top] =
            rounded(cells.clamp(Vec4::ZERO, Vec4::new(right, top, right, top)));
        Footprint {
            min: [left, bottom],
            max: [right, top],
        }
    }
}

/// For numbers from 0 to 255, and quicker than casts. The sum has no bits left for a fraction, so its
/// lowest byte is the whole number.
#[inline(always)]
fn rounded(numbers: Vec4) -> [u8; 4] {
    const SHIFT: f32 = (1 << 23) as f32;
    (numbers + SHIFT).to_array().map(|sum| sum.to_bits() as u8)
}
