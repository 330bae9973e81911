//! Compares the uniforms that a scene gives with those that its linked program has.

use std::ops::Range;

use crate::asset::glsl::{GIVEN_UNIFORMS, shadertoy};
use crate::base::diagnostic::Diagnostic;
use crate::document::Playhead;
use crate::gl::{Program, UniformShape};
use crate::scene::shader::{Shader, Uniform, variable_of};

/// A diagnostic that still lacks its place in the scene, which takes time to work out.
pub(super) struct Fault {
    pub diagnostic: Diagnostic,
    pub span: Range<usize>,
}

pub(super) fn check(shader: &Shader, program: &Program) -> Vec<Fault> {
    let mut faults = Vec::new();
    for uniform in &shader.uniforms {
        if let Some(diagnostic) = check_given(shader, uniform, program) {
            let span = uniform.span.clone();
            faults.push(Fault { diagnostic, span });
        }
    }

    let mut general = Vec::new();
    let unset = program.number_names().filter(|name| !is_set(shader, name));
    if let Some(name) = unset.min() {
        let message = format!("nothing sets the uniform `{name}`, so it is zero");
        general.push(Diagnostic::warning(message));
    }

    let mut samplers = Vec::from_iter(program.sampler_names());
    samplers.sort_unstable();
    for name in samplers {
        general.extend(check_sampler(shader, name));
    }
    for file in shader.files() {
        general.extend_from_slice(&file.unbound_blocks);
    }

    faults.extend(general.into_iter().map(|diagnostic| Fault {
        diagnostic,
        span: shader.span.clone(),
    }));
    faults
}

fn check_given(shader: &Shader, uniform: &Uniform, program: &Program) -> Option<Diagnostic> {
    let name = &uniform.name;
    let Some(shape) = program.uniform_shape(name) else {
        return check_unused(shader, name, program);
    };
    if shape.width == 0 {
        let message = format!("the uniform `{name}` is of a type that takes no value from here");
        return Some(Diagnostic::error(message));
    }

    let mut values = shader.numbers_of(uniform, Playhead::default());
    if uniform.is_color() && shape.width == 3 {
        values.truncate(3);
    }
    let wrong_length = check_length(shader, name, shape, values.len());

    let has_fractions = shape.is_whole && values.iter().any(|value| value.fract() != 0.0);
    if has_fractions && !wrong_length.as_ref().is_some_and(Diagnostic::is_error) {
        let message = format!("the uniform `{name}` takes whole numbers");
        return Some(Diagnostic::error(message));
    }
    wrong_length
}

fn check_unused(shader: &Shader, name: &str, program: &Program) -> Option<Diagnostic> {
    let mut members = program.number_names();
    if members.any(|member| variable_of(member) == name) {
        let message = format!("the uniform `{name}` is a struct, and this value is not used");
        let hint = "set each member by its whole name, such as \"lights[0].color\"";
        return Some(Diagnostic::warning(message).hint(hint));
    }

    // It lays `mainImage` over the UVs, whether or not that looks at where it is.
    if name == shadertoy::RESOLUTION && shader.shadertoy_canvas().is_some() {
        return None;
    }
    let message = format!("the shader does not use the uniform `{name}`");
    Some(Diagnostic::warning(message))
}

/// Drivers differ in how much of an array they keep, so its declaration decides.
fn check_length(
    shader: &Shader,
    name: &str,
    shape: UniformShape,
    given: usize,
) -> Option<Diagnostic> {
    let active = shape.active_numbers();
    let declared = shader.files().filter_map(|file| file.length_of(name)).max();
    let taken = declared.map_or(active, |length| active.max(length * shape.width));

    let may_be_longer = shape.active_length.is_some() && declared.is_none();
    if given == taken || (may_be_longer && given > taken && given.is_multiple_of(shape.width)) {
        return None;
    }

    let message =
        format!("the uniform `{name}` has a length of {taken} in the shader, and of {given} here");
    if given == active {
        let hint = "this driver has dropped the rest as unused, and another may not";
        return Some(Diagnostic::warning(message).hint(hint));
    }

    let hint = "a `float` takes one number, a `vec3` or `vec4` its numbers or a colour, \
                and a matrix or an array all its numbers in one list";
    Some(Diagnostic::error(message).hint(hint))
}

/// The built-in shaders' samplers pass, and so do the channels that have an image.
fn check_sampler(shader: &Shader, name: &str) -> Option<Diagnostic> {
    let variable = variable_of(name);
    let file = shader.files().find(|file| file.mentions(variable))?;

    let channel = shadertoy::CHANNELS.iter().position(|known| *known == name);
    let error = match channel.filter(|_| shader.shadertoy_canvas().is_some()) {
        Some(number) if shader.channels[number].is_some() => return None,
        Some(_) => Diagnostic::error(format!("`{name}` has no image")).hint(format!(
            "give the scene's `Shader` one: `textures: {{\"{name}\": Image(\"noise.png\")}}`"
        )),
        None => Diagnostic::error(format!("nothing can be bound to the sampler `{name}`"))
            .hint("name the image in the shader's `textures`, and call `sample_` with that name"),
    };
    Some(file.glsl.locate_first(error, variable))
}

/// Whether sceneview, GL, the scene or the shader itself gives a uniform a value.
fn is_set(shader: &Shader, name: &str) -> bool {
    let variable = variable_of(name);
    name.starts_with("sv_")
        || name.starts_with("gl_")
        || GIVEN_UNIFORMS.contains(&name)
        || (shadertoy::is_input(name) && shader.shadertoy_canvas().is_some())
        || shader.sets(name)
        || shader.files().any(|file| file.initializes(variable))
}
