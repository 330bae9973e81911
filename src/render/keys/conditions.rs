//! What the programs of meshes and sprites depend on that is the same for all of them in a frame.

use super::Defines;
use crate::base::limits;
use crate::scene::Scene;
use crate::scene::light::LightSource;
use crate::world::{LightKind, World};

#[derive(Clone, Copy)]
pub(in crate::render) struct Conditions {
    pub lights: Lights,
    pub has_fog: bool,
    pub has_bloom: bool,
    pub anisotropy: u32,
    /// How many the scene has.
    pub objects: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(in crate::render) struct Lights {
    pub count: usize,
    /// Of those, the directional ones with shadows, and the others with shadows.
    pub suns: usize,
    pub lamps: usize,
    pub has_cones: bool,
    pub has_ranges: bool,
    pub has_environment: bool,
}

impl Conditions {
    pub fn of(world: &World) -> Self {
        let mut lights = Lights::default();
        for light in &world.lights {
            let is_sun = !matches!(light.kind, LightKind::Point(_));
            lights.add(light.has_shadows, is_sun, light.cone.is_some());
            lights.has_ranges |= light.range.is_some();
        }
        Self::new(world.scene, lights)
    }

    /// With as many of the scene's lights as can be there at once. If fewer are there at some time,
    /// the programs for that are built when it is drawn.
    pub fn at_most(scene: &Scene) -> Self {
        let mut lights = Lights::default();
        for light in scene.lights.iter().take(limits::LIGHTS.most as usize) {
            let has_room = lights.suns + lights.lamps < limits::SHADOW_LIGHTS.most as usize;
            let is_sun = matches!(light.source, LightSource::Directional(_));
            lights.add(
                light.has_shadows && has_room,
                is_sun,
                light.source.is_spot(),
            );
            lights.has_ranges |= light.source.has_range();
        }
        Self::new(scene, lights)
    }

    fn new(scene: &Scene, lights: Lights) -> Self {
        Self {
            lights: Lights {
                has_environment: scene.atmosphere.environment.is_some(),
                ..lights
            },
            has_fog: scene.atmosphere.fog.is_some(),
            has_bloom: scene.atmosphere.bloom.is_some(),
            anisotropy: scene.atmosphere.anisotropy,
            objects: scene.objects.len(),
        }
    }
}

impl Lights {
    fn add(&mut self, has_shadows: bool, is_sun: bool, is_spot: bool) {
        self.count += 1;
        self.suns += usize::from(has_shadows && is_sun);
        self.lamps += usize::from(has_shadows && !is_sun);
        self.has_cones |= is_spot;
    }

    pub fn has_shadows(self) -> bool {
        self.suns + self.lamps > 0
    }

    pub(super) fn define(self, defines: &mut Defines) {
        defines.number("SV_LIGHTS", self.count);
        defines.switch("SV_CONES", self.has_cones);
        defines.switch("SV_RANGES", self.has_ranges);
        defines.switch("SV_ENVIRONMENT", self.has_environment);

        if self.has_shadows() {
            defines.switch("SV_SHADOWS", true);
            defines.number("SV_SUNS", self.suns);
            defines.number("SV_LAMPS", self.lamps);
        }
    }
}
