//! Small animations in each format, whose frames are known on paper.

use std::io::Cursor;

use ::gif::DisposalMethod;
use image::RgbaImage;
use png::{BlendOp, DisposeOp};
use proptest::prelude::*;

use super::canvas::Disposal::{self, Clear, Keep, Restore};
use super::webp::chunk;
use super::*;
use crate::base::mutate;

type Pixel = [u8; 4];
const RED: Pixel = [255, 0, 0, 255];
const GREEN: Pixel = [0, 255, 0, 255];
const BLUE: Pixel = [0, 0, 255, 255];
const NONE: Pixel = [0; 4];

/// A patch of one row: its left end, its pixels, its disposal, and whether it is blended.
/// The canvas is 4x1, and patch n, from 1, lasts n tenths of a second.
type Row = (u8, &'static [Pixel], Disposal, bool);

const ROWS: [Row; 5] = [
    (0, &[RED, RED, RED, RED], Keep, true),
    (2, &[GREEN, NONE], Clear, true),
    (0, &[NONE, BLUE, NONE, NONE], Keep, true),
    (2, &[BLUE], Restore, true),
    (0, &[GREEN], Keep, true),
];
const SHOWN: [[Pixel; 4]; 5] = [
    [RED, RED, RED, RED],
    [RED, RED, GREEN, RED],
    [RED, BLUE, NONE, NONE],
    [RED, BLUE, BLUE, NONE],
    [GREEN, BLUE, NONE, NONE],
];

fn gif_of(size: [u16; 2], rows: &[Row]) -> Vec<u8> {
    let mut encoder = ::gif::Encoder::new(Vec::new(), size[0], size[1], &[]).unwrap();
    for (&(left, pixels, disposal, _), tenths) in rows.iter().zip(1_u32..) {
        let mut frame = ::gif::Frame::from_rgba(pixels.len() as u16, 1, &mut pixels.concat());
        frame.left = left.into();
        frame.delay = (10 * tenths) as u16;
        frame.dispose = match disposal {
            Keep => DisposalMethod::Keep,
            Clear => DisposalMethod::Background,
            Restore => DisposalMethod::Previous,
        };
        encoder.write_frame(&frame).unwrap();
    }
    encoder.into_inner().unwrap()
}

fn apng_of(rows: &[Row], has_poster: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 4, 1);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(rows.len() as u32, 0).unwrap();
    encoder.set_sep_def_img(has_poster).unwrap();
    let mut writer = encoder.write_header().unwrap();
    if has_poster {
        writer.write_image_data(&[255; 16]).unwrap();
    }

    for (&(left, pixels, disposal, is_blended), tenths) in rows.iter().zip(1..) {
        let blend = if is_blended {
            BlendOp::Over
        } else {
            BlendOp::Source
        };
        let dispose = match disposal {
            Keep => DisposeOp::None,
            Clear => DisposeOp::Background,
            Restore => DisposeOp::Previous,
        };
        writer.reset_frame_position().unwrap();
        writer.set_frame_dimension(pixels.len() as u32, 1).unwrap();
        writer.set_frame_position(left.into(), 0).unwrap();
        writer.set_frame_delay(tenths, 10).unwrap();
        writer.set_blend_op(blend).unwrap();
        writer.set_dispose_op(dispose).unwrap();
        writer.write_image_data(&pixels.concat()).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

fn still(pixels: &[Pixel], format: ImageFormat) -> Vec<u8> {
    let image = RgbaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap();
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// WebP has no `Restore`.
fn webp_of(rows: &[Row]) -> Vec<u8> {
    let mut chunks = chunk(b"VP8X", &[&[0x12, 0, 0, 0, 3, 0, 0, 0, 0, 0]]);
    chunks.extend(chunk(b"ANIM", &[&[255, 255, 255, 255, 0, 0]]));
    for (&(left, pixels, disposal, is_blended), tenths) in rows.iter().zip(1..) {
        let numbers = [
            u32::from(left) / 2,
            0,
            pixels.len() as u32 - 1,
            0,
            100 * tenths,
        ];
        let header = numbers
            .map(|number| number.to_le_bytes()[..3].to_vec())
            .concat();
        let flags = u8::from(matches!(disposal, Clear)) + 2 * u8::from(!is_blended);
        let picture = &still(pixels, ImageFormat::WebP)[12..];
        chunks.extend(chunk(b"ANMF", &[&header, &[flags], picture]));
    }
    chunk(b"RIFF", &[b"WEBP", &chunks])
}

/// Each with how many of `ROWS` it holds.
fn files() -> [(Vec<u8>, usize); 4] {
    [
        (gif_of([4, 1], &ROWS), 5),
        (apng_of(&ROWS, false), 5),
        (apng_of(&ROWS, true), 5),
        (webp_of(&ROWS[..3]), 3),
    ]
}

fn decode(bytes: &[u8]) -> Result<Vec<TimedFrame>> {
    Ok(AnimatedImage::decode(bytes, Path::new("a"))?.frames)
}

#[track_caller]
fn assert_shows(bytes: &[u8], expected: &[[Pixel; 4]]) {
    let frames = decode(bytes).unwrap();
    assert_eq!(frames.len(), expected.len());
    for ((frame, pixels), tenths) in frames.iter().zip(expected).zip(1..) {
        assert_eq!(frame.image.pixels.as_bytes(), pixels.concat(), "{tenths}");
        assert_eq!(frame.duration, f64::from(tenths) / 10.0);
    }
}

#[test]
fn patches_are_kept_cleared_and_taken_back() {
    for (bytes, count) in files() {
        assert_shows(&bytes, &SHOWN[..count]);
    }
}

#[test]
fn a_translucent_patch_blends_or_replaces() {
    const FAINT: Pixel = [0, 0, 255, 51];
    let rows: [Row; 3] = [
        (0, &[RED; 4], Keep, true),
        (0, &[FAINT, NONE], Keep, false),
        (0, &[FAINT; 3], Keep, true),
    ];
    // A fifth over a fifth covers 0.36.
    let blended = [[0, 0, 255, 92], FAINT, [204, 0, 51, 255], RED];
    for bytes in [apng_of(&rows, false), webp_of(&rows)] {
        assert_shows(&bytes, &[[RED; 4], [FAINT, NONE, RED, RED], blended]);
    }
}

#[test]
fn a_still_image_is_one_frame() {
    for format in [
        ImageFormat::Gif,
        ImageFormat::Png,
        ImageFormat::WebP,
        ImageFormat::Bmp,
    ] {
        let frames = decode(&still(&[RED, BLUE], format)).unwrap();
        assert_eq!(frames.len(), 1);
        assert_eq!(*frames[0].image.pixels.to_rgba8(), [RED, BLUE].concat());
    }
}

#[test]
fn a_small_file_cannot_ask_for_too_many_frames_or_pixels() {
    for (size, count, words) in [
        ([4, 1], 65_537, "frames in an atlas: 65537"),
        ([10_000, 10_000], 3, "animated image: 300000000"),
        ([16_385, 1], 1, "pixels on a side: 16385"),
    ] {
        let error = decode(&gif_of(size, &vec![ROWS[0]; count])).err().unwrap();
        assert!(error.message.contains(words), "{}", error.message);
    }
}

#[test]
fn a_file_that_is_cut_off_never_passes_for_a_shorter_animation() {
    for (bytes, count) in files() {
        for length in 0..bytes.len() {
            if let Ok(frames) = decode(&bytes[..length]) {
                assert_eq!(frames.len(), count, "at {length} of {}", bytes.len());
            }
        }
    }
}

proptest! {
    #![proptest_config(mutate::seeded(1000))]

    #[test]
    fn a_damaged_animation_is_refused_or_has_frames_of_one_size(
        file in 0..4_usize,
        mutation in mutate::any(),
    ) {
        if let Ok(frames) = decode(&mutation.apply_to(&files()[file].0)) {
            let size = frames[0].image.size();
            prop_assert!(!size.contains(&0));
            for frame in &frames {
                prop_assert_eq!(frame.image.size(), size);
                prop_assert!(frame.duration.is_finite() && frame.duration >= 0.0);
            }
        }
    }
}
