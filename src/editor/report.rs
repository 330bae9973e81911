//! Picks and the selection as JSON.

use serde_json::{Value, json};

use super::{Pick, Viewer};
use crate::scene::placement::quaternion;

/// To six decimals, which hides the noise of single precision.
pub(crate) fn tidy<const N: usize>(values: impl Into<[f64; N]>) -> Vec<f64> {
    // Adding zero turns -0 into 0.
    values
        .into()
        .map(|value| (value * 1e6).round() / 1e6 + 0.0)
        .to_vec()
}

/// As `tidy`, but a very small position keeps its digits: it may belong to a very small model.
pub(crate) fn tidy_position(position: glam::DVec3) -> Vec<f64> {
    if (1e-14..1e-3).contains(&position.abs().max_element()) {
        position.to_array().to_vec()
    } else {
        tidy(position)
    }
}

impl Viewer {
    /// One line, with its line end.
    pub fn selection_json(&self, picks: &[Pick]) -> String {
        format!("{}\n", self.selection_report(picks))
    }

    pub fn selection_report(&self, picks: &[Pick]) -> Value {
        let picks: Vec<Value> = picks.iter().map(|pick| self.pick_json(pick)).collect();
        json!({
            "time": (self.time * 1e9).round() / 1e9,
            "size": self.size,
            "picks": picks,
            "selection": self.selection().map(|object| self.object_json(object)),
        })
    }

    fn object_json(&self, number: usize) -> Value {
        let object = &self.scene.objects[number];
        let playhead = self.stage().playhead(number, self.scene_time());
        let rotation = self.stage().rotation(number, self.scene_time());

        // A quaternion and its negative are the same turn.
        let turn = quaternion(rotation);
        let turn = if turn.w < 0.0 { -turn } else { turn };

        json!({
            "name": object.name,
            "kind": object.body.kind(),
            "position": object.placement.position.at(playhead).to_array(),
            "rotation": rotation.to_array(),
            "quaternion": tidy(turn),
            "scale": object.placement.scale.at(playhead).0.to_array(),
        })
    }

    fn pick_json(&self, Pick { pixel: [x, y], hit }: &Pick) -> Value {
        let object = hit.map(|hit| &self.scene.objects[hit.object]);
        let mut pick = json!({
            "x": x,
            "y": y,
            "object": object.map(|object| &object.name),
            "kind": object.map(|object| object.body.kind()),
            "element": hit.map(|hit| hit.element),
            "position": hit.map(|hit| tidy_position(hit.position)),
            "normal": hit.map(|hit| tidy(hit.normal)),
            "uv": hit.map(|hit| tidy(hit.uv)),
        });

        if let Some(instance) = hit.and_then(|hit| hit.instance) {
            pick["instance"] = instance.into();
        }
        pick
    }
}
