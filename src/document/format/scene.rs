//! The scene itself.

use super::atlas::Atlas;
use super::camera::Camera;
use super::finish::{BloomUse, Tonemap};
use super::light::Light;
use super::material::Material;
use super::object::Object;
use super::prelude::*;
use super::shot::{self, Shot};
use super::surroundings::{EnvironmentUse, Fog};
use crate::base::{limits, time};

record! {
    /// All that a scene file holds.
    Scene {
        /// The version of the format. A later one than the program's is refused.
        version: u64 = 1, range: AtLeast(1.0);

        /// The colour behind everything. Its alpha reaches the output.
        background: Keyed<Color> = "#202024",
            also_called: ["clear_color", "background_color", "bg"];

        /// Light from all sides, unless there is an `environment`.
        ambient: Keyed<Color> = "#404040", also_called: ["ambient_light", "ambient_color"];

        /// The first is the default. With none, a camera frames the scene.
        cameras: Vec<Camera> = [];

        /// Left out, a key and a fill follow the camera. `[]` is no light but `ambient`.
        lights: Option<Vec<Light>>, also_called: ["lamps"];

        /// Light from all round: a source, or `Environment(...)`.
        environment: Option<EnvironmentUse>, also_called: ["sky", "skybox", "hdri", "ibl", "world"];

        /// Fades things with their distance.
        fog: Option<Fog>, also_called: ["mist", "haze"];

        /// Each 1 doubles all light.
        exposure: Keyed<f64> = 0, range: Between(-30.0, 30.0), unit: "stops", also_called: ["ev"];

        /// A glow round what is bright: its strength, or `Bloom(...)`.
        bloom: Option<BloomUse>, also_called: ["glow"];

        /// How light that is brighter than white is shown.
        tonemap: Tonemap = Clip, also_called: ["tone_mapping", "tonemapper", "view_transform"];

        /// Hides bands in soft gradients, with a fine pattern that does not move.
        dither: bool = false, also_called: ["dithering", "deband", "debanding"];

        /// The higher it is, the sharper textures stay at a slant.
        anisotropy: u64 = 1, range: Between(1.0, 16.0), also_called: ["anisotropic_filtering"];

        /// Sets of frames, by the name that sprites use.
        atlases: Vec<Entry<Atlas>> = {}, also_called: ["sheets", "spritesheets", "textures"];

        /// Materials, by the name that meshes use.
        materials: Vec<Entry<Material>> = {};

        /// What is drawn.
        objects: Vec<Object> = [],
            also_called: ["children", "nodes", "entities", "meshes", "emitters"];

        /// Changes everything that is random.
        seed: Seed = 0, also_called: ["random_seed"];

        /// The length of the timeline, and of a captured sequence.
        duration: f64 = 10, range: PositiveTime, unit: "seconds", also_called: ["length"];

        /// Makes the picture repeat with `duration`, with no pop at the seam.
        r#loop: bool = false, also_called: ["repeat", "looping", "seamless"];

        /// The pictures that `sceneview test` takes. Left out, they are `early`, `middle` and
        /// `late`, at 0.1, 0.5 and 0.9 of `duration`. `[]` is none.
        shots: Option<Vec<Shot>>, also_called: ["tests", "snapshots", "screenshots"];
    }
}

impl Scene {
    /// The length of its loop, if it loops: whole microseconds, and at least one.
    pub fn lap(&self) -> Option<f64> {
        self.r#loop.then(|| time::rounded(*self.duration).max(1e-6))
    }

    fn check(&self, report: &Report) {
        debug_assert_eq!(*self.version, 1, "`check_text` refuses a later version");

        let shots = self.shots.as_deref().unwrap_or_default();
        match limits::SHOTS.check(shots.len() as f64) {
            Ok(()) => shot::check_names(shots, report),
            Err(error) => report.add(self.shots.span, error),
        }
    }
}
