//! Materials and bump maps.

use super::paint::{BlendUse, Dissolve, Filter, has_hue, warn_of_unseen_light};
use super::prelude::*;
use super::shader::Shader;
use super::sprite::{ImagePath, Sprite};

/// A mesh's material.
#[derive(Clone, Debug)]
pub(crate) enum MaterialUse {
    Named(String),
    Inline(Box<Material>),
}

impl Value for MaterialUse {
    fn value_type() -> Type {
        Type::Either(vec![Type::Text, Material::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.kind() == NodeKind::String {
            String::read(node, reader).map(Self::Named)
        } else {
            reader.record(node).map(Self::Inline)
        }
    }
}

record! {
    /// How a mesh looks.
    Material {
        /// Multiplies the texture and the vertex colours.
        color: Keyed<Color> = "white",
            also_called: ["albedo", "albedo_color", "base_color", "diffuse", "tint", "opacity"];

        /// Light of its own, which is added.
        emissive: Keyed<Color> = "black", also_called: ["emission", "emissive_color", "glow"];

        /// Multiplies `emissive`, and may take it past white.
        intensity: Keyed<f64> = 1, range: NotNegative,
            also_called: ["emissive_intensity", "emission_energy", "emission_strength"];

        /// Any sprite. UVs from 0 to 1 span its frame.
        texture: Option<Sprite>,
            also_called: ["map", "albedo_texture", "diffuse_map", "image", "sprite"];

        /// Repeats the texture and the bump.
        uv_scale: Size2 = (1, 1), range: NotZero, also_called: ["tiling", "repeat", "uv1_scale"];

        /// Is added to the UVs of the texture and the bump, after `uv_scale`.
        uv_offset: Keyed<DVec2> = (0, 0), also_called: ["offset", "uv1_offset"];

        /// Keeps adding to them.
        uv_scroll: DVec2 = (0, 0), unit: "repeats a second", also_called: ["scroll", "panner"];

        /// Draws only where the mesh's u is below this.
        reveal: Keyed<f64> = 1, range: Between(0.0, 1.0), also_called: ["progress", "fill"];

        /// Multiplies the shaded colour, so that a texture can glow.
        brightness: Keyed<f64> = 1, range: NotNegative;

        /// Light on the parts that are seen edge on.
        rim: Option<Box<Rim>>, also_called: ["fresnel"];

        /// Eats it away by noise.
        dissolve: Option<Box<Dissolve>>, also_called: ["erosion", "burn"];

        /// The strength of highlights.
        specular: Keyed<f64> = 0.2, range: NotNegative;

        /// The higher it is, the smaller the highlights.
        shininess: Keyed<f64> = 32, range: NotNegative,
            also_called: ["gloss", "glossiness", "smoothness", "specular_power"];

        /// How much of a metal it is. Stating it selects the glTF model. Left out, it is 0.
        metallic: Option<Keyed<f64>>, range: Between(0.0, 1.0), also_called: ["metalness", "metal"];

        /// From a mirror to matt. Stating it selects the glTF model. Left out, it is 0.5.
        roughness: Option<Keyed<f64>>, range: Between(0.0, 1.0);

        /// How much of the opaque things behind it shows through, tinted by `color` and blurred by
        /// `roughness`. Stating it selects the glTF model.
        transmission: Keyed<f64> = 0, range: Between(0.0, 1.0), also_called: ["glass", "refraction"];

        /// Shows the colour as it is, whatever the lights.
        unlit: bool = false, also_called: ["unshaded", "shadeless"];

        /// Draws only the edges of the triangles.
        wireframe: bool = false;

        /// Draws the backs of triangles too. Left out, it is `true` for a wireframe, for a `Band`
        /// and for OBJ, FBX, PLY and STL, and else `false`.
        double_sided: Option<bool>, also_called: ["two_sided", "side", "cull", "cull_mode"];

        /// Fine relief from an image.
        bump: Option<Bump>, also_called: ["normal_map", "bump_map", "height_map", "normal_texture"];

        /// How the bump is turned to lie on the surface.
        tangents: Tangents = Auto;

        /// What alpha does.
        blend: BlendUse = Opaque,
            also_called: ["blending", "blend_mode", "alpha_mode", "transparent", "transparency"];

        /// How the texture is read between its pixels.
        filter: Filter = Linear, also_called: ["texture_filter", "interpolation"];

        /// Your own GLSL.
        shader: Option<Box<Shader>>;
    }
}

impl Material {
    /// Whether it is lit by the model of glTF, and not by Blinn-Phong.
    pub fn is_physical(&self) -> bool {
        self.metallic.is_some() || self.roughness.is_some() || self.transmission.is_stated
    }

    fn check(&self, report: &Report) {
        let other_models = [
            ("specular", self.specular.is_stated, self.specular.span),
            ("shininess", self.shininess.is_stated, self.shininess.span),
            ("unlit", *self.unlit, self.unlit.span),
        ];
        for (name, is_used, span) in other_models {
            if is_used && self.is_physical() {
                let message =
                    format!("`{name}` cannot go with `metallic`, `roughness` or `transmission`");
                report.add(
                    span,
                    Diagnostic::error(message).hint(format!("leave `{name}` out")),
                );
            }
        }
        if self.transmission.is_stated && !self.blend.mode.covers() {
            let message = format!("`transmission` cannot go with `{:?}`", self.blend.mode);
            report.error(self.transmission.span, message);
        }

        if self.blend.shows_only_alpha(&self.shader) {
            let fields = [
                ("color", has_hue(&self.color).then_some(self.color.span)),
                ("emissive", self.emissive.stated_span()),
                ("brightness", self.brightness.stated_span()),
                ("specular", self.specular.stated_span()),
                ("shininess", self.shininess.stated_span()),
                ("metallic", self.metallic.stated_span()),
                ("roughness", self.roughness.stated_span()),
            ];
            warn_of_unseen_light(&fields, report);
        }

        let moves_uvs =
            self.uv_offset.fixed() != Some(DVec2::ZERO) || *self.uv_scroll != DVec2::ZERO;
        if moves_uvs && self.texture.is_none() && self.bump.is_none() {
            let message =
                "`uv_offset` and `uv_scroll` move a `texture` or a `bump`, and there is none";
            report.error(self.uv_offset.span_or(&self.uv_scroll), message);
        }

        if self.intensity.is_stated && !self.emissive.is_stated {
            let message = "`intensity` does nothing here: it multiplies `emissive`, which is black";
            let hint = "give the material an `emissive` colour, or leave `intensity` out";
            report.add(self.intensity.span, Diagnostic::warning(message).hint(hint));
        }
    }
}

record! {
    /// Adds color * (1 - abs(n.v))^power, and to the alpha too if the material is blended.
    Rim {
        /// Its alpha weakens it.
        color: Keyed<Color> = "white";

        /// The higher it is, the thinner the rim.
        power: Keyed<f64> = 3, range: NotNegative, also_called: ["exponent", "falloff"];
    }
    positional: ["color", "power"];
    also_called: ["Fresnel"];
}

choice! {
    /// How the directions of u and v on a surface are found.
    Tangents {
        /// The file's own; else `MikkTSpace` for a normal map, and `Lengyel` for a height map.
        Auto;
        /// Solves each triangle for the directions of u and v, and averages them at the vertices.
        Lengyel;
        /// What most bakers assume.
        MikkTSpace, also_called: ["Mikk"];
        /// Sums unit edges weighted by their change in u and in v, then squares the two sums up.
        EdgeWeighted;
        /// Any direction across the normal. It suits noise, and serves wherever UVs are degenerate.
        Perpendicular;
    }
}

kinds! {
    /// Relief that changes how a surface is lit, and not its shape.
    Bump {
        Height(HeightMap),
        Normal(NormalMap),
    }
}

record! {
    /// Relief from a grey image, in which white is high.
    HeightMap as "Height" {
        /// The height map.
        image: Required<ImagePath>, also_called: ["path", "file", "texture"];

        /// How far white rises, at any resolution.
        depth: f64 = 0.02, unit: "image widths", also_called: ["strength", "scale"];

        /// Makes white sink.
        invert: bool = false;
    }
    positional: ["image", "depth", "invert"];
    also_called: ["HeightMap", "Bump"];
}

record! {
    /// Relief from a normal map, in which red is to the right.
    NormalMap as "Normal" {
        /// The normal map.
        image: Required<ImagePath>, also_called: ["path", "file", "texture"];

        /// Multiplies its slopes.
        strength: f64 = 1, also_called: ["scale", "depth"];

        /// Which way green points.
        green: Green = Up, also_called: ["flip_y", "invert_y"];
    }
    positional: ["image", "strength", "green"];
    also_called: ["NormalMap"];
}

choice! {
    /// Which way green points in a normal map.
    Green {
        /// As in OpenGL, glTF and Blender.
        Up, also_called: ["OpenGL"];
        /// As in DirectX.
        Down, also_called: ["DirectX"];
    }
}
