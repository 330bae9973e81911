//! The syntax tree, and ways to walk it.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// A name or a number.
    Word,
    String,
    /// `1..2`. Its two children are the ends, each a word or missing.
    Range,
    /// `(...)`
    Tuple,
    /// `[...]`
    List,
    /// `{...}`
    Map,
    /// `Name(...)`. Its two children are the word and the tuple.
    Named,
    /// A character, a byte, a byte string, or text that is no value at all.
    Other,
    /// The empty place of a value that is not there.
    Missing,
}

/// A node as it is stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub kind: NodeKind,
    /// Whether a colon follows it. Its value is then its next sibling, which always exists.
    pub is_key: bool,
    /// Whether it opens a bracket that is never closed.
    pub is_unclosed: bool,
    /// In bytes. A scene file is far smaller than 4 GiB.
    pub start: u32,
    pub end: u32,
    /// The index after its last descendant.
    pub after: u32,
}

/// Something that the parser had to step over.
#[derive(Clone, Debug)]
pub(crate) struct SyntaxError {
    pub range: Range<usize>,
    pub message: &'static str,
}

/// The nodes lie in one list, each before its descendants, so no depth of brackets can overflow
/// the stack while a tree is built or dropped.
pub(crate) struct Tree<'a> {
    pub(super) text: &'a str,
    pub(super) slots: Vec<Slot>,
    /// Empty for valid RON. The reverse does not hold, as literals are not decoded here.
    pub errors: Vec<SyntaxError>,
    /// False if the parser gave up, on absurdly deep brackets or on a flood of errors.
    pub is_complete: bool,
    /// The most brackets that are open at once.
    pub(super) depth: usize,
}

impl Tree<'_> {
    /// None if the text holds only space and comments.
    pub fn root(&self) -> Option<Node<'_>> {
        let root = Node {
            tree: self,
            index: 0,
        };
        (!self.slots.is_empty()).then_some(root)
    }
}

/// One value, with no space or comment at either end.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    tree: &'a Tree<'a>,
    index: u32,
}

/// What stands between two commas.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub key: Option<Node<'a>>,
    /// With any `Some(...)` around it.
    pub written: Node<'a>,
}

impl<'a> Item<'a> {
    /// `Some(x)` counts as `x`.
    pub fn value(self) -> Node<'a> {
        let mut value = self.written;
        while value.kind() == NodeKind::Named && value.is_called("Some") {
            match value.items().next() {
                Some(inner) => value = inner.written,
                None => break,
            }
        }
        value
    }

    pub fn has_key(self, name: &str) -> bool {
        self.key.is_some_and(|key| key.text() == name)
    }

    pub fn range(self) -> Range<usize> {
        self.key.unwrap_or(self.written).range().start..self.written.range().end
    }
}

impl<'a> Node<'a> {
    fn slot(self) -> Slot {
        self.tree.slots[self.index as usize]
    }

    pub fn kind(self) -> NodeKind {
        self.slot().kind
    }

    /// In bytes.
    pub fn range(self) -> Range<usize> {
        let Slot { start, end, .. } = self.slot();
        start as usize..end as usize
    }

    pub fn text(self) -> &'a str {
        &self.tree.text[self.range()]
    }

    /// All of the text that it is a part of.
    pub(super) fn whole_text(self) -> &'a str {
        self.tree.text
    }

    /// The literal that it is, as `ron` decodes it.
    pub fn decode<T: serde::de::DeserializeOwned>(self) -> Option<T> {
        let is_literal = matches!(self.kind(), NodeKind::Word | NodeKind::String);
        is_literal.then(|| ron::from_str(self.text()).ok())?
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let end = self.slot().after;
        let mut index = self.index + 1;
        std::iter::from_fn(move || {
            let child = (index < end).then_some(Node { index, ..self })?;
            index = child.slot().after;
            Some(child)
        })
    }

    /// The name in `Sphere` and in `Sphere(...)`.
    pub fn name(self) -> Option<Node<'a>> {
        match self.kind() {
            NodeKind::Named => self.children().next(),
            NodeKind::Word if self.text().starts_with(starts_name) => Some(self),
            _ => None,
        }
    }

    pub fn is_called(self, name: &str) -> bool {
        self.name().is_some_and(|own| own.text() == name)
    }

    /// Whether it is a list, or a tuple without a name.
    pub fn is_sequence(self) -> bool {
        matches!(self.kind(), NodeKind::Tuple | NodeKind::List)
    }

    /// Its brackets with what they hold, if it has any.
    pub fn brackets(self) -> Option<Node<'a>> {
        match self.kind() {
            NodeKind::Tuple | NodeKind::List | NodeKind::Map => Some(self),
            NodeKind::Named => self.children().nth(1),
            _ => None,
        }
    }

    /// Whether its brackets lack the closing one. It then ends with its last token.
    pub fn is_unclosed(self) -> bool {
        self.brackets().is_some_and(|own| own.slot().is_unclosed)
    }

    /// What its brackets hold.
    pub fn items(self) -> impl Iterator<Item = Item<'a>> {
        let mut children = self.brackets().map(Node::children);
        std::iter::from_fn(move || {
            let children = children.as_mut()?;
            let first = children.next()?;
            Some(if first.slot().is_key {
                Item {
                    key: Some(first),
                    written: children.next()?,
                }
            } else {
                Item {
                    key: None,
                    written: first,
                }
            })
        })
    }

    /// The value whose items are its fields: itself, or the inner tuple of `Name((a: 1))`.
    pub fn field_list(self) -> Node<'a> {
        let mut items = self.items();
        let (Some(only), None) = (items.next(), items.next()) else {
            return self;
        };

        let inner = only.written;
        let is_doubled = only.key.is_none()
            && inner.kind() == NodeKind::Tuple
            && inner.items().next().is_none_or(|first| first.key.is_some());
        if is_doubled { inner } else { self }
    }

    /// The value of its first field of this name.
    pub fn field(self, name: &str) -> Option<Node<'a>> {
        let mut fields = self.field_list().items();
        fields.find(|field| field.has_key(name)).map(Item::value)
    }
}

fn starts_name(c: char) -> bool {
    unicode_ident::is_xid_start(c) || c == '_'
}
