//! The texts that a program is compiled from, and the GLSL that joins an artist's files to the
//! built-in ones.

use super::keys::ProgramKey;
use crate::asset::glsl::{Glsl, Hook, ShaderFile, Surroundings, Unit, shadertoy};
use crate::gl::ShaderStage;
use crate::scene::builtins::Builtins;
use crate::scene::shader::{Shader, ShaderTexture};

/// Under supersampling an artist's fragments still count in pixels of the finished picture, as
/// `u_resolution` does, so that stripes and lines keep their width. A pick has no finer ones.
const IN_PICTURE_PIXELS: &str = "
#if defined(SV_SUPERSAMPLED) && defined(SV_FRAGMENT) && !defined(SV_INDEX)
uniform float sv_pixel_scale;
#define gl_FragCoord (gl_FragCoord / vec4(sv_pixel_scale, sv_pixel_scale, 1.0, 1.0))
#define dFdx(value) (dFdx(value) * sv_pixel_scale)
#define dFdy(value) (dFdy(value) * sv_pixel_scale)
#define fwidth(value) (fwidth(value) * sv_pixel_scale)
#endif
";

/// A unit, with the stage that it is compiled for.
pub(super) struct StageUnit<'a> {
    pub stage: ShaderStage,
    pub unit: Unit<'a>,
}

impl<'a> StageUnit<'a> {
    fn new(stage: ShaderStage, glsl: &'a Glsl, surroundings: Surroundings) -> Self {
        let of_stage = match stage {
            ShaderStage::Vertex => "#define SV_VARYING out\n",
            ShaderStage::Fragment => "#define SV_VARYING in\n#define SV_FRAGMENT\n",
        };
        let surroundings = Surroundings {
            defines: &format!("{of_stage}{}", surroundings.defines),
            ..surroundings
        };
        Self {
            stage,
            unit: Unit::new(glsl, surroundings),
        }
    }
}

/// How the built-in uniforms reach the fragments. `relay.glsl` has the reason for two ways.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Route {
    Direct,
    Relayed,
}

/// All of a program but the artist's files. `shader` is the one that `key` was made with.
pub(super) fn built_in_units<'a>(
    builtins: &'a Builtins,
    key: ProgramKey,
    shader: Option<&Shader>,
    route: Route,
) -> Vec<StageUnit<'a>> {
    let mut defines = key.defines();
    if route == Route::Relayed {
        defines += "#define SV_RELAYS\n";
    }
    let bare = Surroundings {
        defines: &defines,
        ..Surroundings::default()
    };
    let with_sampling = Surroundings {
        after: &shader.map(sampling_functions).unwrap_or_default(),
        ..bare
    };

    let [vertex, fragment] = key.sources(builtins);
    let mut units = vec![
        StageUnit::new(ShaderStage::Vertex, vertex, with_sampling),
        StageUnit::new(ShaderStage::Fragment, fragment, with_sampling),
    ];
    if shader.and_then(Shader::shadertoy_canvas).is_some() {
        units.push(StageUnit::new(
            ShaderStage::Fragment,
            &builtins.shadertoy,
            bare,
        ));
    }
    units
}

/// Each of an artist's files is compiled by itself.
pub(super) fn artists_units<'a>(
    builtins: &Builtins,
    defines: &str,
    shader: &'a Shader,
) -> Vec<StageUnit<'a>> {
    let given = builtins.hooks.code.clone() + IN_PICTURE_PIXELS + &sampling_prototypes(shader);
    let unit = |stage, file: &'a ShaderFile| {
        let mut defines = defines.to_owned();
        let mut before = given.clone() + &file.prototype;
        let mut after = String::new();
        if file.hook == Hook::MainImage
            && let Some(canvas) = shader.shadertoy_canvas()
        {
            defines += shadertoy::DIRECTIVES;
            before += &shadertoy::declarations(file);
            after = shadertoy::entry_point(file, canvas);
        }

        let surroundings = Surroundings {
            defines: &defines,
            before: &before,
            after: &after,
        };
        StageUnit::new(stage, &file.glsl, surroundings)
    };

    let mut units = Vec::new();
    if let Some(file) = &shader.vertex {
        units.push(unit(ShaderStage::Vertex, file));
    }
    if let Some(file) = &shader.fragment {
        units.push(unit(ShaderStage::Fragment, file));
    }
    units
}

/// The uniform behind a shader's texture.
pub(super) fn texture_uniform(number: usize) -> String {
    format!("sv_given_{number}")
}

/// Declares a `sample_` function for each texture, for the artist's files.
fn sampling_prototypes(shader: &Shader) -> String {
    let mut code = String::new();
    for (name, _) in &shader.textures {
        code += &format!("vec4 sample_{name}(vec2 uv);\n");
    }
    code
}

/// Defines those functions, for the end of the built-in shaders.
fn sampling_functions(shader: &Shader) -> String {
    let mut code = String::new();
    let mut varying_pictures = 0;

    for (number, (name, texture)) in shader.textures.iter().enumerate() {
        let uniform = texture_uniform(number);
        let sample = match texture {
            ShaderTexture::Data(_) => {
                code += &format!("uniform sampler2D {uniform};\n");
                format!("texture({uniform}, uv)")
            }
            ShaderTexture::Picture(picture) => {
                let mut frame = "0u".to_owned();
                if picture.varies() {
                    frame = format!("SV_CHOICE({varying_pictures})");
                    varying_pictures += 1;
                }
                code += &format!("uniform uvec2 {uniform};\n");
                format!("sv_sample_picture({uniform} + uvec2(0u, {frame}), uv, SV_NEAREST)")
            }
        };
        code += &format!("vec4 sample_{name}(vec2 uv) {{ return {sample}; }}\n");
    }
    code
}

#[cfg(test)]
mod tests;
