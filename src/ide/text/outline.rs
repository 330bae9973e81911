//! The cameras, atlases, materials and objects of a scene, as a tree.

use std::iter::Peekable;
use std::ops::Range;

use super::draft::{Draft, NamedObject, entries};
use crate::base::limits;
use crate::document::path::quoted;
use crate::syntax::Node;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SymbolKind {
    /// The field of the scene that holds the others.
    Section,
    Camera,
    Atlas,
    Material,
    Object,
}

pub(crate) struct Symbol {
    /// Never blank.
    pub name: String,
    pub kind: SymbolKind,
    /// The word before its brackets.
    pub tag: String,
    pub range: Range<usize>,
    /// The part of `range` to jump to.
    pub heading: Range<usize>,
    pub children: Vec<Symbol>,
}

impl Symbol {
    /// It reaches from `heading` or `value`, whichever is first, to the end of `value`.
    fn new(name: &str, kind: SymbolKind, heading: Range<usize>, value: Node) -> Self {
        let is_blank = name.trim().is_empty();
        Self {
            name: if is_blank {
                quoted(name)
            } else {
                name.to_owned()
            },
            kind,
            tag: value.name().map_or("", Node::text).to_owned(),
            range: heading.start.min(value.range().start)..value.range().end,
            heading,
            children: Vec::new(),
        }
    }
}

/// In the order of the text.
pub(crate) fn outline(draft: Draft) -> Vec<Symbol> {
    let of_map = |map: Node, kind| {
        let symbol =
            |(name, key, value): (String, Node, Node)| Symbol::new(&name, kind, key.range(), value);
        entries(Some(map)).map(symbol).collect()
    };

    let mut sections: Vec<Symbol> = Vec::new();
    for item in draft.root.field_list().items() {
        let (Some(key), value) = (item.key, item.value()) else {
            continue;
        };
        let children = match key.text() {
            repeated if sections.iter().any(|known| known.name == repeated) => continue,
            "cameras" => value
                .items()
                .enumerate()
                .map(|(number, item)| camera(number, item.value()))
                .collect(),
            "atlases" => of_map(value, SymbolKind::Atlas),
            "materials" => of_map(value, SymbolKind::Material),
            "objects" => objects(&mut draft.objects().into_iter().peekable(), 0),
            _ => continue,
        };
        sections.push(Symbol {
            children,
            ..Symbol::new(key.text(), SymbolKind::Section, key.range(), value)
        });
    }
    sections
}

fn camera(number: usize, node: Node) -> Symbol {
    let stated = node.field("name");
    let name = stated
        .and_then(Node::decode)
        .unwrap_or_else(|| format!("cameras[{number}]"));
    let heading = stated.or(node.name()).unwrap_or(node);
    Symbol::new(&name, SymbolKind::Camera, heading.range(), node)
}

/// Takes the objects at `depth` and below. Those past the limit on nesting are listed flat.
fn objects<'a>(
    rest: &mut Peekable<impl Iterator<Item = NamedObject<'a>>>,
    depth: usize,
) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    while let Some(named) = rest.next_if(|next| next.object.depth >= depth) {
        let mut symbol = Symbol::new(
            &named.name,
            SymbolKind::Object,
            named.heading(),
            named.object.node,
        );
        if depth < limits::NESTING.most as usize {
            symbol.children = objects(rest, depth + 1);
        }
        symbols.push(symbol);
    }
    symbols
}
