//! RON text to a tree with positions, and edits to that text. It knows no scene words.
//!
//! Parsing always gives a tree, however broken the text is. The `ron` crate stays the authority on
//! what is valid and on what a literal means, but it stops at its first error, lets a repeated key
//! win and keeps no positions, so it cannot be the reader.

pub(crate) mod edit;
mod explain;
mod lexer;
mod parser;
mod tree;

pub(crate) use explain::{BACKSLASH, check, check_while};
pub(crate) use lexer::ends_in_comment;
pub(crate) use parser::{parse, parse_unfinished};
pub(crate) use tree::{Item, Node, NodeKind, Tree};

#[cfg(test)]
mod tests;
