//! Feeding a software renderer at the pace that it can take.
//!
//! It does vertices on this thread and pixels on others, which wait until they are told to start.
//! Telling them early keeps every core busy, and not running far ahead of them keeps what is queued
//! from filling the memory. A GPU needs neither.

use crate::gl::{DrawCall, DrawMode, Fence, Gl, Uniforms};

/// The points, lines or triangles that are handed over at a time. Each hand-over wakes the threads
/// and visits every tile, so much smaller slices cost more than they save.
const PER_SLICE: usize = 1 << 17;
/// A call takes about as long as so many of those.
const PER_CALL: usize = 64;

pub(super) struct Pacer {
    gl: Gl,
    /// The primitives since the last hand-over.
    held_back: usize,
    /// After the last slice, which alone may still be waiting for its pixels.
    fence: Option<Fence>,
}

impl Pacer {
    pub fn new(gl: Gl) -> Self {
        Self {
            gl,
            held_back: 0,
            fence: None,
        }
    }

    pub fn draw(&mut self, uniforms: &Uniforms, call: DrawCall, may_slice: bool) {
        let corners = match call.mode {
            DrawMode::Points => 1,
            DrawMode::Lines | DrawMode::Strip => 2,
            DrawMode::Triangles => 3,
        };

        // Slicing the vertices of several instances would change their order.
        let may_slice = may_slice && call.instances == 1 && call.mode != DrawMode::Strip;
        let per_slice = if may_slice {
            PER_SLICE * corners
        } else {
            usize::MAX
        };

        for start in (0..call.vertices).step_by(per_slice) {
            let vertices = per_slice.min(call.vertices - start);
            uniforms.draw(&DrawCall {
                first_vertex: call.first_vertex + start,
                vertices,
                ..call
            });

            self.held_back += PER_CALL + (vertices / corners).saturating_mul(call.instances);
            if self.held_back >= PER_SLICE {
                self.hand_over();
            }
        }
    }

    /// Has the driver start on all that it has been given.
    pub fn hand_over(&mut self) {
        if !self.gl.limits().is_software || std::mem::take(&mut self.held_back) == 0 {
            return;
        }

        // Without a fence the picture is the same.
        let next = Fence::after_flush(&self.gl).ok();
        if let Some(before) = std::mem::replace(&mut self.fence, next) {
            before.wait();
        }
    }
}
