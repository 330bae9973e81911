//! Giving each clear pixel the colour of the nearest one that is not.
//!
//! A filter or a codec that mixes straight colours then finds no black to darken an edge with. This
//! is the distance transform of Felzenszwalb and Huttenlocher, which takes a fixed time a pixel:
//! first down each column, and then along each row.

use image::RgbaImage;

use crate::base::error::Outcome;
use crate::base::memory;

/// No side of a picture is that long.
const NO_ROW: u16 = u16::MAX;

/// A pixel that is not clear, as one row sees it.
#[derive(Clone, Copy)]
struct Source {
    x: i64,
    y: u16,
    /// The square of its distance from the row.
    height: i64,
    /// The first column at which it is nearer than the sources to its left.
    from: i64,
}

impl Source {
    /// The first column at which this one is nearer than `left`.
    fn overtakes(self, left: Self) -> i64 {
        let rise = self.x * self.x + self.height - left.x * left.x - left.height;
        rise.div_euclid(2 * (self.x - left.x)) + 1
    }
}

/// No alpha changes, and a picture that is all clear stays as it is.
pub(super) fn bleed(picture: &mut RgbaImage) -> Outcome<()> {
    let width = picture.width() as usize;
    let nearest_rows = nearest_in_columns(picture)?;

    let mut sources = Vec::with_capacity(width);
    for (y, rows) in (0..).zip(nearest_rows.chunks_exact(width)) {
        list_nearest(y, rows, &mut sources);

        for (number, source) in sources.iter().enumerate() {
            let end = sources.get(number + 1).map_or(i64::MAX, |next| next.from);
            let [r, g, b, _] = picture[(source.x as u32, source.y.into())].0;
            for x in source.from..end.min(width as i64) {
                let pixel = &mut picture[(x as u32, y.into())];
                pixel.0 = [r, g, b, pixel[3]];
            }
        }
    }
    Ok(())
}

/// For each pixel, the row of the nearest one in its column that is not clear.
fn nearest_in_columns(picture: &RgbaImage) -> Outcome<Vec<u16>> {
    let width = picture.width() as usize;
    let pixels = picture.as_chunks::<4>().0;
    memory::check(pixels.len() * size_of::<u16>(), "picture")?;

    let mut rows = vec![NO_ROW; pixels.len()];
    for (at, pixel) in pixels.iter().enumerate() {
        if pixel[3] > 0 {
            rows[at] = (at / width) as u16;
        } else if at >= width {
            rows[at] = rows[at - width];
        }
    }

    for at in (0..rows.len() - width).rev() {
        let y = (at / width) as u16;
        let below = rows[at + width];
        if below.abs_diff(y) < rows[at].abs_diff(y) {
            rows[at] = below;
        }
    }
    Ok(rows)
}

/// Lists from the left the sources that are the nearest to some stretch of row `y`.
fn list_nearest(y: u16, rows: &[u16], sources: &mut Vec<Source>) {
    sources.clear();
    for (x, &row) in (0..).zip(rows).filter(|(_, row)| **row != NO_ROW) {
        let mut source = Source {
            x,
            y: row,
            height: i64::from(row.abs_diff(y)).pow(2),
            from: 0,
        };

        while let Some(&left) = sources.last() {
            let from = source.overtakes(left);
            if from > left.from {
                source.from = from;
                break;
            }
            sources.pop();
        }
        sources.push(source);
    }
}

#[cfg(test)]
mod tests {
    use image::Rgba;

    use super::*;
    use crate::base::random;

    #[test]
    fn each_pixel_has_the_colour_of_one_that_is_as_near_as_any() {
        for seed in 0..60 {
            // The colour of a pixel that is not clear tells where it is.
            let [width, height] = [1 + seed % 23, 1 + seed * 7 % 19];
            let before = RgbaImage::from_fn(width, height, |x, y| {
                let dice = random::mix(seed.into(), (y * width + x).into());
                let is_shown = dice.is_multiple_of(u64::from(2 + seed));
                Rgba(if is_shown {
                    [x as u8, y as u8, 9, 1]
                } else {
                    [0; 4]
                })
            });
            let mut after = before.clone();
            bleed(&mut after).unwrap();

            for (x, y, pixel) in after.enumerate_pixels() {
                let distance = |to: &Rgba<u8>| {
                    x.abs_diff(to[0].into()).pow(2) + y.abs_diff(to[1].into()).pow(2)
                };
                let shown = before.pixels().filter(|other| other[3] > 0);
                let found = (pixel[2] == 9).then(|| distance(pixel));

                assert_eq!(found, shown.map(distance).min(), "{x},{y} of {seed}");
                assert_eq!(pixel[3], before[(x, y)][3]);
            }
        }
    }
}
