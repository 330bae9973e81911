//! An artist's shader, with its uniforms and textures.

use super::prelude::*;
use super::sprite::{ImagePath, Sprite};
use crate::base::limits;
use crate::document::Failure;
use crate::document::read::{key_list_of, mismatch, varies};
use crate::syntax::Item;

record! {
    /// GLSL of your own, for a material, a billboard, points or particles.
    Shader {
        /// A file that defines `void place(inout Vertex v)`.
        vertex: Option<FilePath>, also_called: ["vert", "vertex_shader"];

        /// A file that defines `vec4 shade(Fragment f)`, or Shadertoy's `mainImage`.
        fragment: Option<FilePath>, also_called: ["frag", "fragment_shader", "pixel"];

        /// Values for the uniforms that the files declare, by name.
        uniforms: Vec<Entry<UniformValue>> = {}, also_called: ["params", "parameters"];

        /// Each `"name"` gives both files a function `vec4 sample_name(vec2 uv)`.
        textures: Vec<Entry<ShaderTexture>> = {}, also_called: ["samplers", "channels"];
    }
}

#[derive(Clone, Debug)]
pub(crate) enum UniformValue {
    /// At least one.
    Numbers(Vec<Keyed<f64>>),
    Color(Keyed<Color>),
}

impl Value for UniformValue {
    fn value_type() -> Type {
        let forms = [Numbers::value_type().alternatives(), &[Type::Color]].concat();
        Type::Keyed(Box::new(Type::Either(forms)))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let first_key = key_list_of(node).and_then(|keys| keys.items().next());
        let first_value = first_key.and_then(|key| key.value().items().nth(1));
        if first_value.map_or(node, Item::value).kind() == NodeKind::String {
            return Keyed::read(node, reader).map(Self::Color);
        }

        // The rows of a matrix look like keys at first sight.
        let third = first_key.and_then(|key| key.value().items().nth(2));
        let has_rows = third.is_some_and(|third| third.value().name().is_none());
        if varies(node) && !has_rows {
            let numbers = reader.keyed_numbers(node, |numbers: &Numbers| &numbers.0);
            let numbers = numbers.map_err(|failure| match failure {
                Failure::New(error) => error.hint("a matrix or an array is a flat list").into(),
                other => other,
            })?;
            limits::UNIFORM_NUMBERS.check(numbers.len() as f64)?;
            return Ok(Self::Numbers(numbers));
        }

        let numbers = Numbers::read(node, reader)?.0;
        Ok(Self::Numbers(
            numbers.into_iter().map(Keyed::Fixed).collect(),
        ))
    }
}

/// What a uniform is at one time, unless it is a colour.
#[derive(Clone, Debug)]
struct Numbers(Vec<f64>);

impl Value for Numbers {
    fn value_type() -> Type {
        Type::Either(vec![Type::Number, Type::Boolean, <Vec<f64>>::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if let Some(truth) = node.decode::<bool>() {
            return Ok(Self(vec![f64::from(truth)]));
        }
        if !node.is_sequence() {
            return Ok(Self(vec![f64::read(node, reader)?]));
        }

        let count = node.items().count();
        limits::UNIFORM_NUMBERS.check(count as f64)?;
        if count == 0 || node.items().any(|item| item.value().is_sequence()) {
            return mismatch("a number, a flat list of numbers, or a colour", node);
        }
        let numbers = Vec::read(node, reader)?;
        if numbers.len() < count {
            return Err(Failure::Reported);
        }
        Ok(Self(numbers))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum ShaderTexture {
    Sprite(Sprite),
    Data(Data),
}

impl Value for ShaderTexture {
    fn value_type() -> Type {
        Type::Either(vec![Sprite::value_type(), Data::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.is_called(Data::schema().tag) {
            Data::read(node, reader).map(Self::Data)
        } else {
            Sprite::read(node, reader).map(Self::Sprite)
        }
    }
}

record! {
    /// An image whose stored values are read as they are, from 0 to 1. It also filters across its
    /// edges, so that tiling noise has no seam.
    Data {
        /// The image file.
        path: Required<ImagePath>, also_called: ["file", "image"];
    }
    positional: ["path"];
}
