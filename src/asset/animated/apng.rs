//! Reads the patches of an animated PNG.

use std::io::Cursor;

use image::{Rgba, RgbaImage};
use png::{BlendOp, Decoder, DisposeOp, OutputInfo, Transformations};

use super::canvas::{Canvas, Disposal, Patch};
use super::damaged;
use crate::base::diagnostic::Result;

/// None for a still image.
pub(super) fn play(bytes: &[u8]) -> Result<Option<Canvas>> {
    let mut decoder = Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(damaged)?;
    let info = reader.info();
    let Some(animation) = info.animation_control else {
        return Ok(None);
    };
    let mut canvas = Canvas::new([info.width, info.height], animation.num_frames as usize)?;

    let mut samples = vec![0; 4 * info.width as usize * info.height as usize];
    if info.frame_control.is_none() {
        // The first image is only for programs that cannot animate.
        reader.next_frame(&mut samples).map_err(damaged)?;
    }

    for _ in 0..animation.num_frames {
        let layout = reader.next_frame(&mut samples).map_err(damaged)?;
        let control = reader.info().frame_control;
        let control = control.ok_or_else(|| damaged("a frame has no header"))?;
        let ticks_a_second = match control.delay_den {
            0 => 100,
            stated => stated,
        };

        canvas.add_frame(Patch {
            pixels: to_rgba(&samples, &layout),
            corner: [control.x_offset, control.y_offset],
            is_blended: control.blend_op == BlendOp::Over,
            disposal: match control.dispose_op {
                DisposeOp::None => Disposal::Keep,
                DisposeOp::Background => Disposal::Clear,
                DisposeOp::Previous => Disposal::Restore,
            },
            duration: f64::from(control.delay_num) / f64::from(ticks_a_second),
        });
    }
    Ok(Some(canvas))
}

/// From bytes of grey or colour, with or without alpha.
fn to_rgba(samples: &[u8], layout: &OutputInfo) -> RgbaImage {
    let channels = layout.color_type.samples();
    RgbaImage::from_fn(layout.width, layout.height, |x, y| {
        let pixel = &samples[y as usize * layout.line_size + x as usize * channels..];
        Rgba(match channels {
            1 => [pixel[0], pixel[0], pixel[0], 255],
            2 => [pixel[0], pixel[0], pixel[0], pixel[1]],
            3 => [pixel[0], pixel[1], pixel[2], 255],
            _ => [pixel[0], pixel[1], pixel[2], pixel[3]],
        })
    })
}
