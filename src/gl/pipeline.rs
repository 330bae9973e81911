//! The fixed settings of a draw call. Only those that differ from the call before are sent.

use glow::HasContext;

use super::Gl;

#[derive(Clone, Copy, Default)]
pub(crate) struct Pipeline {
    /// x, y, width and height; it may reach past the target.
    pub viewport: [i32; 4],
    pub tests_depth: bool,
    pub writes_depth: bool,
    /// Puts what is nearer than `near` or farther than `far` on that plane, and does not cut it off.
    pub clamps_depth: bool,
    /// With premultiplied alpha.
    pub blends: bool,
    /// While it blends: the colour multiplies what is there, and the alpha stays.
    pub multiplies: bool,
    pub alpha_to_coverage: bool,
    pub culls_back: bool,
    pub front_is_clockwise: bool,
    pub wireframe: bool,
    /// In pixels, and within the driver's limit. 0 stands for 1.
    pub line_width: u32,
}

impl Pipeline {
    pub(super) fn apply(&self, gl: &Gl) {
        let api = gl.api();
        let before = gl.0.pipeline.replace(Some(*self));
        let changes = |part: fn(&Self) -> bool| before.as_ref().map(part) != Some(part(self));
        let switch = |name: u32, part: fn(&Self) -> bool| match (changes(part), part(self)) {
            (true, true) => unsafe { api.enable(name) },
            (true, false) => unsafe { api.disable(name) },
            (false, _) => {}
        };

        switch(glow::DEPTH_TEST, |it| it.tests_depth);
        switch(glow::DEPTH_CLAMP, |it| it.clamps_depth);
        switch(glow::BLEND, |it| it.blends);
        switch(glow::SAMPLE_ALPHA_TO_COVERAGE, |it| it.alpha_to_coverage);
        switch(glow::SAMPLE_ALPHA_TO_ONE, |it| it.alpha_to_coverage);
        switch(glow::CULL_FACE, |it| it.culls_back);
        switch(glow::PROGRAM_POINT_SIZE, |_| true);
        switch(glow::DITHER, |_| false);

        unsafe {
            if before.is_none() {
                // Of two at one depth, the later wins, as it does when they are blended.
                api.depth_func(glow::LEQUAL);
            }
            if before.is_none_or(|before| before.viewport != self.viewport) {
                let [x, y, width, height] = self.viewport;
                api.viewport(x, y, width, height);
            }
            if before.is_none_or(|before| before.line_width != self.line_width) {
                api.line_width(self.line_width.max(1) as f32);
            }
            if changes(|it| it.writes_depth) {
                api.depth_mask(self.writes_depth);
            }
            if changes(|it| it.multiplies) {
                let rest = glow::ONE_MINUS_SRC_ALPHA;
                match self.multiplies {
                    true => api.blend_func_separate(glow::DST_COLOR, rest, glow::ZERO, glow::ONE),
                    false => api.blend_func(glow::ONE, rest),
                }
            }
            if changes(|it| it.front_is_clockwise) {
                api.front_face(match self.front_is_clockwise {
                    true => glow::CW,
                    false => glow::CCW,
                });
            }
            if changes(|it| it.wireframe) {
                let fill = match self.wireframe {
                    true => glow::LINE,
                    false => glow::FILL,
                };
                api.polygon_mode(glow::FRONT_AND_BACK, fill);
            }
        }
    }
}

impl Gl {
    /// Whatever else changes one of these settings must call this.
    pub(super) fn forget_pipeline(&self) {
        self.0.pipeline.set(None);
    }
}
