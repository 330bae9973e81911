//! The figures of `--stats`.

use std::time::{Duration, Instant};

use serde_json::json;

use crate::base::error::Outcome;
use crate::editor::Viewer;
use crate::io::files::Files;
use crate::render::{Counts, Finish, Renderer};
use crate::scene::{self, Loaded, Request};

/// The most frame times that are kept. The latest ones serve, and a long run must not grow.
const MAX_FRAME_TIMES: usize = 1 << 16;

/// The result of loading a scene, and how long that took.
pub(crate) struct TimedLoad {
    pub loaded: Loaded,
    pub took: Duration,
}

impl TimedLoad {
    pub fn new(files: &Files, request: &Request) -> Self {
        let started = Instant::now();
        let loaded = scene::load(files, request);
        Self {
            loaded,
            took: started.elapsed(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Stats {
    /// From the first read of the latest load until the scene was ready to draw.
    pub load: Duration,
    /// In milliseconds, oldest first.
    frame_times: Vec<f32>,
    /// Of the last frame.
    pub counts: Counts,
}

impl Stats {
    /// Draws a frame and times it. Unless it `waits` for GL, that is only the time to hand it over.
    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        viewer: &mut Viewer,
        finish: Finish,
        waits: bool,
    ) -> Outcome<()> {
        let started = Instant::now();
        self.counts = viewer.draw(renderer, finish)?;
        if waits {
            renderer.wait()?;
        }

        if self.frame_times.len() == MAX_FRAME_TIMES {
            self.frame_times.drain(..MAX_FRAME_TIMES / 2);
        }
        self.frame_times.push(started.elapsed().as_secs_f32() * 1e3);
        Ok(())
    }

    /// The median of the last `count` frames, in milliseconds.
    pub fn frame_ms(&self, count: usize) -> f32 {
        let first = self.frame_times.len().saturating_sub(count);
        let mut times = self.frame_times[first..].to_vec();
        if times.is_empty() {
            return 0.0;
        }

        times.sort_by(f32::total_cmp);
        times[(times.len() - 1) / 2]
    }

    pub fn json(&self, renderer: &Renderer) -> serde_json::Value {
        let tidy = |milliseconds: f64| (milliseconds * 1e3).round() / 1e3;
        json!({
            "renderer": renderer.gl().renderer_name(),
            "load_ms": tidy(self.load.as_secs_f64() * 1e3),
            "frame_ms": tidy(self.frame_ms(usize::MAX).into()),
            "draw_calls": self.counts.draw_calls,
            "shadow_maps": self.counts.shadow_maps,
            "particles": self.counts.particles,
            "triangles": self.counts.triangles,
        })
    }
}
