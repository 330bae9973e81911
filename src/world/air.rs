//! The scene's atmosphere at one time.

use glam::{Mat3, Vec3, Vec4};

use crate::asset::environment::{Environment, STUDIO_WALLS};
use crate::document::{self, EnvironmentSource, Playhead};
use crate::scene::atmosphere::Atmosphere;

/// All colours are linear, with straight alpha.
pub(crate) struct Air<'a> {
    pub background: Vec4,
    pub ambient: Vec3,
    pub surroundings: Option<Surroundings<'a>>,
    pub fog: Option<Fog>,
    /// What all light is multiplied by.
    pub exposure: f32,
    /// None also while its strength is 0.
    pub bloom: Option<Bloom>,
}

pub(crate) struct Surroundings<'a> {
    pub light: &'a Environment,
    /// From what its texels hold to light.
    pub tint: Mat3,
    /// From the world's axes to its own.
    pub turn: Mat3,
    /// None if it is not visible.
    pub backdrop: Option<Backdrop>,
}

#[derive(Clone, Copy)]
pub(crate) enum Backdrop {
    /// The columns are the top, the horizon and the ground.
    Sky(Mat3),
    /// Times the `tint`.
    Image,
}

#[derive(Clone, Copy)]
pub(crate) struct Fog {
    pub color: Vec4,
    pub start: f32,
    /// From `start` to where it is thickest. It is above 0.
    pub depth: f32,
}

#[derive(Clone, Copy)]
pub(crate) struct Bloom {
    pub strength: f32,
    pub threshold: f32,
    /// In picture heights.
    pub radius: f32,
}

impl<'a> Air<'a> {
    pub(super) fn new(atmosphere: &'a Atmosphere, playhead: Playhead) -> Self {
        let background = atmosphere.background.at(playhead).0;
        let environment = atmosphere.environment.as_ref();
        let surroundings =
            environment.map(|(stated, light)| Surroundings::new(stated, light, playhead));

        let horizon = match surroundings.as_ref().and_then(|around| around.backdrop) {
            Some(Backdrop::Sky(colors)) => colors.y_axis,
            _ => background.truncate(),
        };
        let bloom = atmosphere.bloom.as_ref().map(|bloom| Bloom {
            strength: bloom.strength.at(playhead) as f32,
            threshold: bloom.threshold.at(playhead) as f32,
            radius: bloom.radius.at(playhead) as f32,
        });

        Self {
            background,
            ambient: atmosphere.ambient.at(playhead).0.truncate(),
            surroundings,
            fog: atmosphere
                .fog
                .as_ref()
                .map(|fog| Fog::new(fog, horizon, playhead)),
            exposure: atmosphere.exposure.at(playhead).exp2() as f32,
            bloom: bloom.filter(|bloom| bloom.strength > 0.0),
        }
    }

    /// Whether an environment stands in for the background.
    pub fn has_backdrop(&self) -> bool {
        self.surroundings
            .as_ref()
            .is_some_and(|around| around.backdrop.is_some())
    }
}

impl<'a> Surroundings<'a> {
    fn new(stated: &document::Environment, light: &'a Environment, playhead: Playhead) -> Self {
        let intensity = stated.intensity.at(playhead) as f32;
        let mut tint = Mat3::IDENTITY * intensity;

        let backdrop = match &*stated.source {
            EnvironmentSource::Sky(sky) => {
                let colors = [&sky.top, &sky.horizon, &sky.ground];
                let [top, horizon, ground] = colors.map(|color| color.at(playhead).0.truncate());
                tint *= Mat3::from_cols(top, horizon, ground);
                Backdrop::Sky(tint)
            }
            EnvironmentSource::Studio(_) => Backdrop::Sky(STUDIO_WALLS * intensity),
            EnvironmentSource::Image(_) => Backdrop::Image,
        };

        Self {
            light,
            tint,
            turn: Mat3::from_rotation_y(-super::radians(stated.rotation.at(playhead))),
            backdrop: stated.visible.then_some(backdrop),
        }
    }
}

impl Fog {
    fn new(stated: &document::Fog, horizon: Vec3, playhead: Playhead) -> Self {
        // Keys may take the end before the start, which leaves a wall of fog.
        const THINNEST: f64 = 1e-15;

        let color = stated.color.as_ref().map(|color| color.at(playhead).0);
        let start = stated.start.at(playhead);
        Self {
            color: color.unwrap_or(horizon.extend(1.0)),
            start: start as f32,
            depth: (stated.end.at(playhead) - start).max(THINNEST) as f32,
        }
    }
}
