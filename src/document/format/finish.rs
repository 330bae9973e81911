//! What is done to the whole picture: bloom and the tone map.

use super::prelude::*;
use crate::document::read::varies;

choice! {
    /// How light that is brighter than white gets into the picture.
    Tonemap {
        /// Each channel stops at white.
        Clip, also_called: ["Linear", "Clamp", "Standard", "Off"];
        /// Khronos's PBR Neutral. Colours stay true, and only the brightest fade to white.
        Neutral, also_called: ["PbrNeutral", "Khronos"];
        /// A soft shoulder, on which any hue burns to white. It suits fire and sparks.
        Filmic, also_called: ["ACES", "Aces", "AgX", "Reinhard"];
    }
}

/// A strength, or `Bloom(...)`.
#[derive(Clone, Debug)]
pub(crate) struct BloomUse(pub Bloom);

impl Value for BloomUse {
    fn value_type() -> Type {
        let forms = vec![Type::Number, Bloom::value_type()];
        Type::Keyed(Box::new(Type::Either(forms)))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let is_record = node.kind() == NodeKind::Tuple || node.name().is_some();
        if is_record && !varies(node) && node.decode::<bool>().is_none() {
            return Bloom::read(node, reader).map(Self);
        }

        let mut bloom: Bloom = reader.record_of_defaults(node);
        bloom.strength.value = Keyed::read(node, reader.within(NotNegative))?;
        Ok(Self(bloom))
    }
}

record! {
    /// A glow round what is bright.
    Bloom {
        /// The share of the light above `threshold` that is added as glow.
        strength: Keyed<f64> = 0.3, range: NotNegative, also_called: ["intensity", "amount"];

        /// Only light above this glows. White is 1.
        threshold: Keyed<f64> = 1, range: NotNegative, also_called: ["cutoff", "hdr_threshold"];

        /// About how far the glow reaches. A faint tail goes four times as far.
        radius: Keyed<f64> = 0.05, range: Between(0.001, 0.5), unit: "picture heights",
            also_called: ["size", "scatter", "spread"];
    }
    positional: ["strength", "threshold", "radius"];
    also_called: ["Glow"];
}
