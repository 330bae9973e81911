//! One scene within another.

use super::object::ObjectFields;
use super::prelude::*;
use crate::base::span::Span;

record! {
    /// A group that holds the objects of another scene.
    Use {
        ..common: ObjectFields;

        /// The scene whose `objects` it holds.
        file: Required<FilePath>, also_called: ["scene", "src", "source"];

        /// Changes to that scene, for this use alone, by the paths that `--set` takes.
        set: Vec<Entry<AnyValue>> = {}, refers_to: Referent::UsedField,
            also_called: ["overrides", "with", "params"];

        /// Changes all that is random in it. With 0 it is as the file is by itself.
        seed: Seed = 0, also_called: ["random_seed"];
    }
    also_called: ["Include", "Import", "Instance", "Prefab", "Scene"];
}

/// Where a value is written. It is read as a part of the file that it is put into.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AnyValue(pub Span);

impl Value for AnyValue {
    fn value_type() -> Type {
        Type::Any
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        Ok(Self(reader.span(node)))
    }
}
