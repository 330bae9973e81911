//! Builds the lights that a model brings.

use std::f64::consts::PI;

use crate::asset::model::rig::{NodeLight, NodeLightKind};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::document::{Color, Keyed};
use crate::scene::light::{LightSource, LightSpec};
use crate::scene::object::MeshBody;

/// A light of intensity 1 gives so many lux, at which a white surface is white.
const LUX: f64 = PI;

/// `body` is that of `object`. With the lights comes what is to be said of them.
pub(super) fn model_lights(object: usize, body: &MeshBody) -> (Vec<LightSpec>, Option<Diagnostic>) {
    let stated = body.rig.as_ref().map_or(&[][..], |rig| &rig.lights);
    if stated.is_empty() {
        return (
            Vec::new(),
            Some(Diagnostic::error("this geometry has no lights")),
        );
    }

    let mut lights = Vec::from_iter(
        stated
            .iter()
            .map(|light| (illuminance(light, body), *light)),
    );
    lights.sort_by(|a, b| b.0.total_cmp(&a.0));
    let most = limits::LIGHTS.most as usize;
    let warning = (lights.len() > most).then(|| {
        let count = lights.len();
        Diagnostic::warning(format!(
            "only the brightest {most} of the model's {count} lights shine"
        ))
    });
    lights.truncate(most);

    // Lights in real units would burn the model out, so they are dimmed as a camera would.
    let total: f64 = lights.iter().map(|(lux, _)| lux).sum();
    let intensity = total.max(LUX).recip();

    let spec = |(_, light): (f64, NodeLight)| LightSpec {
        object: Some(object),
        source: LightSource::OfModel(light),
        color: Keyed::Fixed(Color(light.color.extend(1.0))),
        intensity: Keyed::Fixed(intensity),
        has_shadows: false,
    };
    (lights.into_iter().map(spec).collect(), warning)
}

/// In lux, at the middle of the model. A light inside the model counts as half a radius away.
fn illuminance(light: &NodeLight, body: &MeshBody) -> f64 {
    let strength = f64::from(light.color.max_element());
    if light.kind == NodeLightKind::Directional {
        return strength;
    }

    let position = body.node_transform(light.node, 0.0).translation;
    let distance = position.distance(body.extent.bounds.center());
    strength / distance.max(body.extent.radius / 2.0).max(1e-9).powi(2)
}
