//! Lights, in the scene's list and as objects.

use super::object::ObjectFields;
use super::prelude::*;

kinds! {
    /// A source of light.
    Light {
        Directional(DirectionalLight),
        Point(PointLight),
    }
}

record! {
    /// The fields of every light.
    LightFields {
        /// The colour of the light.
        color: Keyed<Color> = "white";

        /// Multiplies the colour.
        intensity: Keyed<f64> = 1, range: NotNegative,
            also_called: ["energy", "power", "strength", "brightness"];
    }
}

record! {
    /// The field of a light that shines one way.
    AimFields {
        /// The way that the light travels.
        direction: Required<Keyed<Direction>>;
    }
}

record! {
    /// Parallel light, as from the sun.
    DirectionalLight as "Directional" {
        ..light: LightFields;
        ..aim: AimFields;
    }
    positional: ["direction", "color", "intensity"];
    also_called: ["Sun", "DirectionalLight", "Distant"];
}

record! {
    /// Light from one place, which weakens with the distance squared.
    PointLight as "Point" {
        ..light: LightFields;

        /// Where it is.
        position: Required<Keyed<DVec3>>, also_called: ["location", "translation", "pos"];
    }
    positional: ["position", "color", "intensity"];
    also_called: ["Omni", "PointLight", "OmniLight"];
}

record! {
    /// Parallel light in its parent's space.
    DirectionalObject as "Directional" {
        ..common: ObjectFields;
        ..light: LightFields;
        ..aim: AimFields;
    }
    also_called: ["Sun", "DirectionalLight", "DirectionalLight3D"];
}

record! {
    /// Light from one place in its parent's space.
    PointObject as "Point" {
        ..common: ObjectFields;
        ..light: LightFields;
    }
    also_called: ["Light", "Omni", "PointLight", "OmniLight", "OmniLight3D"];
}
