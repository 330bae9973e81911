//! What lies round a scene and between its things: the environment, and fog.

use super::prelude::*;
use super::sprite::ImagePath;

record! {
    /// Fades things into a colour, linearly with their distance from the eye.
    Fog {
        /// What is left at `end`. Its alpha is how much of things it hides there. Left out, it is
        /// the horizon of a `Sky`, or else `background`.
        color: Option<Keyed<Color>>;

        /// Nothing nearer is fogged.
        start: Keyed<f64> = 0, range: NotNegative, also_called: ["near", "begin"];

        /// Where the fog is thickest.
        end: Keyed<f64> = 100, range: Positive, also_called: ["far", "density", "distance"];
    }
    positional: ["color", "start", "end"];
}

impl Fog {
    fn check(&self, report: &Report) {
        if let (Some(start), Some(end)) = (self.start.fixed(), self.end.fixed())
            && start >= end
        {
            let message = format!("`start` ({start}) must be less than `end` ({end})");
            report.error(self.end.span_or(&self.start), message);
        }
    }
}

/// A source, or `Environment(...)`.
#[derive(Clone, Debug)]
pub(crate) struct EnvironmentUse(pub Environment);

impl Value for EnvironmentUse {
    fn value_type() -> Type {
        Type::Either(vec![
            Environment::value_type(),
            EnvironmentSource::value_type(),
        ])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if Environment::value_type().has_form_of(node) {
            return Environment::read(node, reader).map(Self);
        }

        let mut environment: Environment = reader.record_of_defaults(node);
        environment.source.value = EnvironmentSource::read(node, reader)?;
        Ok(Self(environment))
    }
}

record! {
    /// Light from all round, which shiny things mirror.
    Environment {
        /// What it looks like.
        source: EnvironmentSource = Studio, also_called: ["sky", "image", "hdri", "map"];

        /// Multiplies its light, and the background that it gives.
        intensity: Keyed<f64> = 1, range: NotNegative, also_called: ["strength", "energy"];

        /// Turns it about Y, counter-clockwise from above.
        rotation: Keyed<f64> = 0, unit: "degrees", also_called: ["angle", "yaw"];

        /// Whether it is also the background.
        visible: bool = true, also_called: ["background", "show"];
    }
    positional: ["source", "intensity", "rotation", "visible"];
}

kinds! {
    /// What an environment looks like.
    EnvironmentSource {
        Sky(Sky),
        Studio(Studio),
        Image(Panorama),
    }
}

record! {
    /// Three colours that fade into each other.
    Sky {
        /// Straight up.
        top: Keyed<Color> = "#86aee8", also_called: ["zenith", "sky"];

        /// All round, level with the eye.
        horizon: Keyed<Color> = "#dde7f0", also_called: ["middle"];

        /// Below the horizon.
        ground: Keyed<Color> = "#7a746c", also_called: ["bottom", "nadir"];
    }
    positional: ["top", "horizon", "ground"];
    also_called: ["Gradient", "Hemisphere", "ProceduralSky"];
}

record! {
    /// A grey room with soft lamps, as for a product's photograph.
    Studio {}
    also_called: ["Room", "Neutral"];
}

record! {
    /// A picture of all directions. Its middle lies towards -Z.
    Panorama as "Image" {
        /// An equirectangular HDR, EXR or ordinary image.
        path: Required<ImagePath>, also_called: ["file", "image"];
    }
    positional: ["path"];
    also_called: ["Hdr", "Hdri", "File", "Panorama"];
}
