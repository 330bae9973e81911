//! Reads the patches of a GIF.

use gif::{ColorOutput, DecodeOptions, DisposalMethod};
use image::RgbaImage;

use super::canvas::{Canvas, Disposal, Patch, check_room};
use super::damaged;
use crate::base::diagnostic::Result;

pub(super) fn play(bytes: &[u8]) -> Result<Canvas> {
    let (mut canvas, count) = measure(bytes)?;
    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::RGBA);
    let mut decoder = options.read_info(bytes).map_err(damaged)?;

    for _ in 0..count {
        let frame = decoder.next_frame_info().map_err(damaged)?;
        let frame = frame.ok_or_else(|| damaged("a frame is missing"))?;
        let mut patch = Patch {
            pixels: RgbaImage::new(frame.width.into(), frame.height.into()),
            corner: [frame.left.into(), frame.top.into()],
            is_blended: true,
            disposal: match frame.dispose {
                DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
                DisposalMethod::Background => Disposal::Clear,
                DisposalMethod::Previous => Disposal::Restore,
            },
            duration: f64::from(frame.delay) / 100.0,
        };
        decoder
            .read_into_buffer(&mut patch.pixels)
            .map_err(damaged)?;
        canvas.add_frame(patch);
    }
    Ok(canvas)
}

/// A GIF does not state how many frames it has, so this counts them without unpacking any.
fn measure(bytes: &[u8]) -> Result<(Canvas, usize)> {
    let mut options = DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut decoder = options.read_info(bytes).map_err(damaged)?;
    let size = [decoder.width(), decoder.height()].map(u32::from);

    // A patch may be larger than the canvas, and is unpacked whole.
    let mut largest = size;
    let mut count = 0;
    while let Some(frame) = decoder.next_frame_info().map_err(damaged)? {
        largest = [
            largest[0].max(frame.width.into()),
            largest[1].max(frame.height.into()),
        ];
        count += 1;
    }
    check_room(largest, count)?;
    Ok((Canvas::new(size, count)?, count))
}
