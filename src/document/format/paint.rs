//! How sprites and ribbons are painted: their tint, blend, filter and dissolve.

use super::prelude::*;
use super::shader::Shader;
use crate::base::span::Span;

record! {
    /// The colour of a billboard, of points or of a ribbon.
    TintFields {
        /// Multiplies the sprite.
        color: Keyed<Color> = "white",
            also_called: ["tint", "modulate", "start_color", "albedo", "opacity", "alpha"];

        /// Multiplies the colour, and may take it past white. Alpha stays as it is.
        intensity: Keyed<f64> = 1, range: NotNegative,
            also_called: ["brightness", "energy", "emissive", "glow"];
    }
}

record! {
    /// The fields that sprites and ribbons have in common.
    PaintFields {
        /// What alpha does.
        blend: BlendUse = Alpha, also_called: ["blending", "blend_mode", "alpha_mode", "additive"];

        /// How the picture is read between its pixels.
        filter: Filter = Linear, also_called: ["texture_filter", "interpolation"];

        /// Eats it away by noise.
        dissolve: Option<Box<Dissolve>>, also_called: ["erosion", "burn"];

        /// Your own GLSL.
        shader: Option<Box<Shader>>;
    }
}

impl PaintFields {
    pub(super) fn shows_only_alpha(&self) -> bool {
        self.blend.shows_only_alpha(&self.shader)
    }

    pub(super) fn check_tint(&self, tint: &TintFields, report: &Report) {
        if self.shows_only_alpha() {
            let fields = [
                ("color", has_hue(&tint.color).then_some(tint.color.span)),
                ("intensity", tint.intensity.stated_span()),
            ];
            warn_of_unseen_light(&fields, report);
        }
    }

    pub(super) fn check_soft(&self, soft: &Field<f64>, report: &Report) {
        if **soft > 0.0 && !self.blend.mode.is_blended() {
            report.error(
                soft.span,
                "`soft` needs `blend: Alpha` or `blend: Additive`",
            );
        }
    }
}

record! {
    /// The fields that billboards, points and particles have in common.
    SpriteFields {
        ..paint: PaintFields;

        /// What `size` is measured in.
        units: Units = World, also_called: ["size_attenuation", "fixed_size"];

        /// The point of the picture that lies on the position, from its top left. Left out, it is
        /// the frame's pivot, or `(0.5, 0.5)`.
        anchor: Option<DVec2>, also_called: ["pivot", "origin", "center"];

        /// Takes the scene's lights and shadows, as a soft ball would.
        lit: bool = false, also_called: ["shaded", "lighting"];
    }
}

impl SpriteFields {
    fn check(&self, report: &Report) {
        if *self.lit && matches!(self.paint.blend.mode, Blend::Multiply | Blend::Distort) {
            report.error(
                self.lit.span,
                "`lit` cannot go with `Multiply` or `Distort`",
            );
        }
    }
}

record! {
    /// Holes that grow by noise, with an edge of another colour.
    Dissolve {
        /// The share that is eaten away.
        amount: Keyed<f64> = 0, range: Between(0.0, 1.0), also_called: ["threshold", "progress"];

        /// About how many holes there are in a unit of a mesh's own space, or across a sprite.
        scale: Keyed<f64> = 4, range: Between(0.001, 1000.0), also_called: ["frequency"];

        /// The further share that has the edge's colour.
        edge_width: Keyed<f64> = 0, range: Between(0.0, 1.0), also_called: ["border"];

        /// It glows whatever the lights, times a material's `brightness` or a sprite's `intensity`.
        edge_color: Keyed<Color> = "orange", also_called: ["color"];
    }
    positional: ["amount", "scale", "edge_width", "edge_color"];
}

choice! {
    /// What a sprite's size is measured in.
    Units {
        /// Those of the scene, so that it shrinks with distance and follows `scale`.
        World;
        /// Those of the picture, whatever the distance and the scale.
        Pixels, also_called: ["Screen", "Px"];
    }
}

choice! {
    /// What alpha does.
    Blend {
        /// Mixes with what is behind.
        Alpha, also_called: ["Normal", "Mix", "Blend", "Transparent"];
        /// Adds its light to what is behind.
        Additive, also_called: ["Add", "Lighter"];
        /// Leaves a hole where alpha is below 0.5.
        Cutout, also_called: ["Mask", "Clip", "Scissor", "AlphaTest"];
        /// Drops an image's alpha, but keeps a shape's outline.
        Opaque, also_called: ["Solid"];
        /// Multiplies what is behind, and leaves its alpha.
        Multiply, also_called: ["Mul", "Modulate", "Darken"];
        /// Shows nothing itself, and pushes the picture away from its own middle.
        Distort, also_called: ["Distortion", "Refract", "Haze"];
    }
}

impl Blend {
    /// Whether it mixes with what is behind it, and so is sorted and writes no depth.
    pub fn is_blended(self) -> bool {
        !matches!(self, Self::Cutout | Self::Opaque)
    }

    /// Whether the result depends on what was blended before it.
    pub fn needs_sorting(self) -> bool {
        matches!(self, Self::Alpha | Self::Multiply)
    }

    /// Whether it can hide what is behind it, and so stop light.
    pub fn covers(self) -> bool {
        matches!(self, Self::Alpha | Self::Cutout | Self::Opaque)
    }
}

/// A `Blend`, or `Distort(strength)`.
#[derive(Clone, Debug)]
pub(crate) struct BlendUse {
    pub mode: Blend,
    /// In picture heights. It is 0 for any other than `Distort`.
    pub distortion: Keyed<f64>,
}

impl BlendUse {
    /// Whether light and colour are lost on it. A fragment shader may make its alpha of them.
    pub(super) fn shows_only_alpha(&self, shader: &Option<Box<Shader>>) -> bool {
        self.mode == Blend::Distort && shader.as_ref().is_none_or(|it| it.fragment.is_none())
    }
}

/// Whether it is ever other than white. A colour with no alpha has no hue.
pub(super) fn has_hue(color: &Keyed<Color>) -> bool {
    let is_tinted = |Color(rgba): Color| rgba.w > 0.0 && rgba.truncate().min_element() < 0.999;
    match color.curve() {
        Some(curve) => curve
            .keys
            .iter()
            .any(|key| is_tinted(Color::from_parts(key.value))),
        None => is_tinted(color.at(Playhead::default())),
    }
}

/// For something that distorts. Each field has its name, and a span if it asks for light or colour.
pub(super) fn warn_of_unseen_light(fields: &[(&str, Option<Span>)], report: &Report) {
    for &(name, span) in fields {
        let Some(span) = span else { continue };
        let message = if name.starts_with("color") {
            format!("only the alpha of `{name}` counts with `Distort`")
        } else {
            format!("`{name}` does nothing with `Distort`")
        };
        let hint =
            "haze has no colour or light: it moves the picture by `strength` times its alpha";
        report.add(span, Diagnostic::warning(message).hint(hint));
    }
}

impl Value for BlendUse {
    fn value_type() -> Type {
        Type::Either(vec![Distort::value_type(), Blend::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        Ok(if node.is_called(Distort::schema().tag) {
            Self {
                mode: Blend::Distort,
                distortion: Distort::read(node, reader)?.strength.value,
            }
        } else {
            Self {
                mode: Blend::read(node, reader)?,
                distortion: Keyed::Fixed(0.0),
            }
        })
    }
}

record! {
    /// Heat haze and shock waves.
    Distort {
        /// How far it moves the picture where its alpha is 1. A negative one pulls.
        strength: Keyed<f64> = 0.02, range: Between(-1.0, 1.0), unit: "picture heights",
            also_called: ["intensity", "amount"];
    }
    positional: ["strength"];
}

choice! {
    /// How a picture is read between its pixels.
    Filter {
        /// Smoothly, with mipmaps.
        Linear, also_called: ["Bilinear", "Trilinear", "Smooth"];
        /// In hard squares, without mipmaps.
        Nearest, also_called: ["Point", "Closest", "Pixelated"];
    }
}
