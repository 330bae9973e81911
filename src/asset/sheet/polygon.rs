//! The outline of a frame that is packed so tightly that others reach into its rectangle.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use glam::DVec2;
use image::{Rgba, RgbaImage};

use crate::asset::AssetId;
use crate::base::diagnostic::{Diagnostic, Result};

/// In pixels of the page, so it needs no turning and no offset for a trim.
#[derive(Debug)]
pub(crate) struct Polygon {
    /// Stands for the triangles in comparisons, which each cell that shows the frame asks for.
    id: AssetId,
    triangles: Vec<[DVec2; 3]>,
}

impl PartialEq for Polygon {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Polygon {}

impl Hash for Polygon {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl Polygon {
    /// `frame` is its name, for errors.
    pub(super) fn new(corners: &[[f64; 2]], triangles: &[[f64; 3]], frame: &str) -> Result<Self> {
        let corner = |index: f64| {
            let is_whole = index >= 0.0 && index.fract() == 0.0;
            let found = corners.get(index as usize).filter(|_| is_whole);
            found.copied().map(DVec2::from).ok_or_else(|| {
                Diagnostic::error(format!(
                    "a triangle of frame `{frame}` has vertex {index}, but `verticesUV` holds {}",
                    corners.len()
                ))
            })
        };
        let triangle = |&[a, b, c]: &[f64; 3]| Ok([corner(a)?, corner(b)?, corner(c)?]);
        Ok(Self {
            id: AssetId::default(),
            triangles: triangles.iter().map(triangle).collect::<Result<_>>()?,
        })
    }

    pub(super) fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    /// Whether its bounds overlap a rectangle of the page.
    pub(super) fn reaches(&self, corner: [u32; 2], size: [u32; 2]) -> bool {
        let corners = || self.triangles.as_flattened().iter().copied();
        let min = corners().fold(DVec2::INFINITY, DVec2::min);
        let max = corners().fold(DVec2::NEG_INFINITY, DVec2::max);
        let [corner, size] = [corner, size].map(|pair| DVec2::from(pair.map(f64::from)));
        min.cmple(corner + size).all() && max.cmpge(corner).all()
    }

    /// Clears each pixel whose middle no triangle covers. `pixels` lie at `corner` of the page.
    pub(super) fn clear_outside(&self, pixels: &mut RgbaImage, corner: [u32; 2]) {
        let first_middle = DVec2::from(corner.map(f64::from)) + 0.5;
        let width = pixels.width() as usize;
        // For each column, the farthest end of a span that starts there. Noting only that keeps
        // the work for a triangle the same, however wide it is.
        let mut ends = vec![0; width + 1];

        for (y, row) in pixels.rows_mut().enumerate() {
            ends.fill(0);
            for triangle in &self.triangles {
                let span = covered_columns(triangle, first_middle + DVec2::Y * y as f64);
                let end = &mut ends[span.start.min(width)];
                *end = span.end.max(*end);
            }

            let mut covered_until = 0;
            for (x, pixel) in row.enumerate() {
                covered_until = covered_until.max(ends[x]);
                if x >= covered_until {
                    *pixel = Rgba([0; 4]);
                }
            }
        }
    }
}

/// The pixels of a row, counted from the one whose middle is `first`, that lie in or on a triangle.
fn covered_columns(&[a, b, c]: &[DVec2; 3], first: DVec2) -> Range<usize> {
    let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
    for (from, to) in [(a, b), (b, c), (c, a)] {
        // Both triangles at an edge must round alike, or a crack opens between them.
        let (top, bottom) = if from.y < to.y {
            (from, to)
        } else {
            (to, from)
        };
        if top.y < bottom.y && (top.y..=bottom.y).contains(&first.y) {
            let x = top.x + (first.y - top.y) * (bottom.x - top.x) / (bottom.y - top.y);
            left = left.min(x);
            right = right.max(x);
        }
    }
    (left - first.x).ceil() as usize..((right - first.x).floor() + 1.0) as usize
}
