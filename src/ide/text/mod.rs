//! What a text editor asks about a scene that is being typed. Positions are in bytes.
//!
//! Every answer comes from the syntax tree and the schema, so none needs a text without faults,
//! and none waits for an asset: the names within those are gathered beforehand, in `AssetNames`.

mod assets;
mod colors;
mod completion;
mod cursor;
mod definition;
mod draft;
mod fixes;
mod hover;
mod names;
mod outline;
mod set_path;
mod site;
mod snippet;

pub(crate) use assets::AssetNames;
pub(crate) use colors::{color_spellings, colors};
pub(crate) use completion::{Completion, CompletionKind, complete};
pub(crate) use definition::{Definition, definition};
pub(crate) use draft::Draft;
pub(crate) use fixes::quick_fix;
pub(crate) use hover::hover;
pub(crate) use outline::{Symbol, SymbolKind, outline};

#[cfg(test)]
mod tests;
