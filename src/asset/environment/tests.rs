use std::f32::consts::PI;
use std::io::Cursor;

use glam::{Vec2, Vec3};
use image::{ImageFormat, Rgb, Rgb32FImage};
use proptest::prelude::*;
use proptest::sample::select;

use super::cube::{Cube, point_on};
use super::panorama::Panorama;
use super::{LEVELS, prefilter};
use crate::base::mutate;

fn directions(cube: &Cube) -> impl Iterator<Item = (Vec3, Vec3)> {
    let direction = |texel| point_on(cube.side, texel, Vec2::splat(0.5)).normalize();
    (0..).map(direction).zip(cube.texels.iter().copied())
}

#[test]
fn even_light_stays_even_at_every_roughness() {
    let light = Vec3::new(0.5, 2.0, 0.0);
    for cube in prefilter::by_roughness(Cube::from_fn(16, 1, |_| light), LEVELS) {
        assert!(
            cube.texels
                .iter()
                .all(|texel| texel.abs_diff_eq(light, 1e-4))
        );
    }
}

#[test]
fn a_sun_of_one_texel_gives_the_lobe_without_speckles() {
    const SIDE: usize = 32;
    const SUN: usize = 4 * SIDE * SIDE + 9 * SIDE + 20;

    let mut mirror = Cube::from_fn(SIDE, 1, |_| Vec3::ZERO);
    mirror.texels[SUN] = Vec3::splat(1e6);
    let point = point_on(SIDE, SUN, Vec2::splat(0.5));
    let power = 1e6 * (2.0 / SIDE as f32).powi(2) / point.length().powi(3);
    let cubes = prefilter::by_roughness(mirror, 3);

    // The roughest is Lambert's cosine law.
    for (direction, light) in directions(&cubes[2]) {
        let expected = power * direction.dot(point.normalize()).max(0.0) / PI;
        assert!(
            (light.x - expected).abs() < 0.01 * power / PI,
            "{direction}"
        );
    }

    // A smoother one only falls with the angle.
    let mut by_angle = Vec::from_iter(directions(&cubes[1]));
    by_angle.sort_by(|a, b| b.0.dot(point).total_cmp(&a.0.dot(point)));
    assert!(by_angle[0].1.x > 20.0 * power / PI);
    assert!(
        by_angle
            .array_windows()
            .all(|[near, far]| far.1.x <= 1.1 * near.1.x)
    );
}

fn encoded(format: ImageFormat) -> Vec<u8> {
    let image = Rgb32FImage::from_fn(8, 4, |x, y| Rgb([x as f32 * 4.0, y as f32 * 8.0, 0.5]));
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[test]
fn a_panorama_has_minus_z_in_its_middle_and_keeps_its_brightness() {
    for format in [ImageFormat::Hdr, ImageFormat::OpenExr] {
        let panorama = Panorama::decode(&encoded(format)).unwrap();
        assert_eq!(panorama.towards(Vec3::NEG_Z), Vec3::new(14.0, 12.0, 0.5));
        assert_eq!(panorama.towards(Vec3::X), Vec3::new(22.0, 12.0, 0.5));
        assert_eq!(panorama.towards(Vec3::Y).y, 0.0);
    }
}

proptest! {
    #![proptest_config(mutate::seeded(600))]

    #[test]
    fn a_damaged_panorama_is_refused_or_holds_light(
        format in select(vec![ImageFormat::Hdr, ImageFormat::OpenExr]),
        mutation in mutate::any(),
    ) {
        if let Ok(panorama) = Panorama::decode(&mutation.apply_to(&encoded(format))) {
            let is_light = |pixel: &Vec3| pixel.is_finite() && pixel.min_element() >= 0.0;
            prop_assert!(panorama.pixels.iter().all(is_light));
        }
    }
}
