//! Lights, in the scene's list and as objects.

use super::object::ObjectFields;
use super::prelude::*;

kinds! {
    /// A source of light.
    Light {
        Directional(DirectionalLight),
        Point(PointLight),
        Spot(SpotLight),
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

        /// Whether things that it shines on cast shadows.
        shadows: bool = false, also_called: ["shadow", "shadow_enabled", "cast_shadows"];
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
    positional: ["direction", "color", "intensity", "shadows"];
    also_called: ["Sun", "DirectionalLight", "Distant"];
}

record! {
    /// The field of a listed light that shines from one place.
    PlaceFields {
        /// Where it is.
        position: Required<Keyed<DVec3>>, also_called: ["location", "translation", "pos"];
    }
}

record! {
    /// Light from one place, which weakens with the distance squared.
    PointLight as "Point" {
        ..light: LightFields;
        ..place: PlaceFields;
    }
    positional: ["position", "color", "intensity", "shadows"];
    also_called: ["Omni", "PointLight", "OmniLight"];
}

record! {
    /// The fields of a spot light's cone.
    ConeFields {
        /// Half the angle of the cone.
        angle: Keyed<f64> = 30, range: Between(0.0, 180.0), unit: "degrees",
            also_called: ["spot_angle", "outer_angle", "cone"];

        /// The share of `angle` over which the light fades out.
        softness: Keyed<f64> = 0.2, range: Between(0.0, 1.0),
            also_called: ["penumbra", "blend", "inner_angle"];
    }
}

record! {
    /// A point light that shines only within a cone.
    SpotLight as "Spot" {
        ..light: LightFields;
        ..place: PlaceFields;
        ..aim: AimFields;
        ..cone: ConeFields;
    }
    positional: ["position", "direction", "angle", "softness", "color", "intensity", "shadows"];
    also_called: ["SpotLight"];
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

record! {
    /// A cone of light in its parent's space.
    SpotObject as "Spot" {
        ..common: ObjectFields;
        ..light: LightFields;
        ..aim: AimFields;
        ..cone: ConeFields;
    }
    also_called: ["SpotLight", "SpotLight3D"];
}
