//! The values of Shadertoy's inputs. They depend only on the scene, the size and the time.

use super::Painter;
use crate::asset::glsl::shadertoy::{CHANNELS, RESOLUTION};
use crate::base::error::Outcome;
use crate::base::time::SLACK;
use crate::gl::Uniforms;
use crate::scene::shader::Shader;

const FRAME_RATE: f64 = 60.0;
const SAMPLE_RATE: f64 = 44_100.0;

impl Painter<'_> {
    /// Those that are left out, as `iMouse` is, stay zero.
    pub(super) fn set_shadertoy_inputs(
        &self,
        uniforms: &Uniforms,
        shader: &Shader,
        time: f64,
        nearest: bool,
    ) -> Outcome<()> {
        uniforms.set_numbers(RESOLUTION, &resolution(self.list.view.picture_size()));
        uniforms.set_numbers("iTime", &[time]);
        uniforms.set_numbers("iTimeDelta", &[1.0 / FRAME_RATE]);
        uniforms.set_numbers("iFrameRate", &[FRAME_RATE]);
        uniforms.set_numbers("iFrame", &[((time + SLACK) * FRAME_RATE).floor()]);
        uniforms.set_numbers("iSampleRate", &[SAMPLE_RATE]);
        // The year, the month from 0, the day, and the seconds since midnight.
        uniforms.set_numbers("iDate", &[2000.0, 0.0, 1.0, time]);

        let mut resolutions = [[0.0; 3]; CHANNELS.len()];
        for (number, image) in shader.channels.iter().enumerate() {
            if let Some(image) = image {
                self.set_data(uniforms, CHANNELS[number], image, nearest)?;
                resolutions[number] = resolution(image.size());
            }
        }
        uniforms.set_numbers("iChannelResolution", resolutions.as_flattened());
        Ok(())
    }
}

/// With the aspect of a pixel.
fn resolution([width, height]: [u32; 2]) -> [f64; 3] {
    [width.into(), height.into(), 1.0]
}
