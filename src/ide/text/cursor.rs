//! What a position in the text stands in.

use std::ops::Range;

use super::draft::Draft;
use super::site::Site;
use crate::document::Object;
use crate::document::schema::Referent;
use crate::syntax::{self, Item, Node, NodeKind};

pub(super) struct Cursor<'a> {
    pub offset: usize,
    /// The values whose brackets hold it, from the scene inwards.
    pub holders: Vec<Site<'a>>,
    /// The item that it is on, or that would be typed there.
    pub site: Site<'a>,
    pub is_on_key: bool,
    /// The word or string that it is in or at either end of.
    pub token: Option<Node<'a>>,
}

fn touches(range: Range<usize>, offset: usize) -> bool {
    (range.start..=range.end).contains(&offset)
}

fn is_between(brackets: Node, offset: usize) -> bool {
    let range = brackets.range();
    range.start < offset && (offset < range.end || brackets.is_unclosed())
}

/// Where an offset lies among the items of one pair of brackets.
enum Spot<'a> {
    Key(usize, Item<'a>),
    Value(usize, Item<'a>),
    /// After a key's colon, and on no value.
    BeforeValue(usize, Item<'a>),
    /// Where an item with this index could start.
    Free(usize),
    Comment,
}

impl<'a> Spot<'a> {
    fn among(brackets: Node<'a>, text: &str, offset: usize) -> Self {
        let unless_in_comment = |token_end: usize, spot: Self| {
            if syntax::ends_in_comment(&text[token_end..offset]) {
                Self::Comment
            } else {
                spot
            }
        };

        let begun = brackets
            .items()
            .take_while(|item| item.range().start <= offset);
        let Some((index, item)) = begun.enumerate().last() else {
            return unless_in_comment(brackets.range().start + 1, Self::Free(0));
        };

        let value = item.written;
        let Range { start, end } = value.range();
        if let Some(key) = item.key {
            let key_end = key.range().end;
            if offset <= key_end {
                return Self::Key(index, item);
            }
            let is_awaited =
                value.kind() == NodeKind::Missing && !text[key_end..offset].contains(',');
            if offset < start || is_awaited {
                return unless_in_comment(key_end, Self::BeforeValue(index, item));
            }
        }

        if offset <= end || value.is_unclosed() {
            return Self::Value(index, item);
        }
        unless_in_comment(end, Self::Free(index + 1))
    }
}

impl<'a> Cursor<'a> {
    /// None in a comment, outside the scene, and just after a closing bracket.
    pub fn at(draft: Draft<'a>, offset: usize) -> Option<Self> {
        let mut cursor = Self {
            offset,
            holders: Vec::new(),
            site: Site::of_scene(draft),
            is_on_key: false,
            token: None,
        };

        while let Some(brackets) = cursor
            .site
            .brackets()
            .filter(|own| is_between(*own, offset))
        {
            match Spot::among(brackets, draft.text(), offset) {
                Spot::Value(index, item) => cursor.enter(draft, index, Some(item)),
                Spot::Key(index, item) => {
                    cursor.enter(draft, index, Some(item));
                    cursor.is_on_key = true;
                    cursor.token = item.key;
                    return Some(cursor);
                }
                Spot::BeforeValue(index, item) => {
                    cursor.enter(draft, index, Some(item));
                    return Some(cursor);
                }
                Spot::Free(index) => {
                    cursor.enter(draft, index, None);
                    return Some(cursor);
                }
                Spot::Comment => return None,
            }
        }

        let node = cursor.site.node?;
        let token = node.name().unwrap_or(node);
        cursor.token = Some(token);
        (token.brackets().is_none() && touches(token.range(), offset)).then_some(cursor)
    }

    fn enter(&mut self, draft: Draft<'a>, index: usize, item: Option<Item<'a>>) {
        let child = self.site.child(draft, index, item);
        self.holders.push(std::mem::replace(&mut self.site, child));
    }

    /// Whether a key is there, or could be.
    pub fn may_be_key(&self) -> bool {
        self.is_on_key || self.site.key.is_none()
    }

    /// The `Use` of whose `set` it is on a path, or the scene if that is a shot's.
    pub fn use_of_path(&self) -> Option<Node<'a>> {
        self.holders.last()?.used.filter(|_| self.may_be_key())
    }

    /// What the string that it is on says.
    pub fn string(&self) -> Option<String> {
        self.token
            .filter(|token| token.kind() == NodeKind::String)?
            .decode()
    }

    /// The name of the atlas in the nearest record that holds it.
    pub fn atlas_name(&self) -> Option<String> {
        let holder = self.holders.iter().rfind(|site| site.record().is_some())?;
        let mut fields = holder.typed()?.fields().into_iter();
        let atlas = fields.find(|field| field.schema.refers_to == Some(Referent::Atlas))?;
        atlas.item?.value().decode()
    }

    /// The geometry that has the clips, or else the nodes, which can be named here.
    pub fn model(&self, referent: Referent) -> Option<Node<'a>> {
        let nodes = self.holders.iter().rev().filter_map(|site| site.node);
        let mut objects = nodes.filter(|node| Object::schema().find(*node).is_some());
        let generations_up = usize::from(referent == Referent::Node);
        objects.nth(generations_up)?.field("geometry")
    }
}
