//! A scene as an editor has it, and the way from it to the scenes that it uses.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::AssetNames;
use crate::base::limits;
use crate::document::outline::{self, ObjectNode};
use crate::document::{Record, Use};
use crate::io::files::{Excerpt, Files, Source};
use crate::syntax::{self, Node};

/// How much of used scenes one question may parse, counting each as at least `LEAST_COST`. It
/// bounds the time of an answer, and the depth of a scene that uses itself.
const BUDGET: usize = 8 << 20;
const LEAST_COST: usize = BUDGET / 1024;

#[derive(Clone, Copy)]
pub(crate) struct Draft<'a> {
    pub(super) source: &'a Arc<Source>,
    pub(super) root: Node<'a>,
    pub(super) has_syntax_errors: bool,
    pub(super) files: &'a Files,
    pub(super) assets: &'a AssetNames,
    budget: &'a Cell<usize>,
}

/// An object, with the name that it states or is given.
pub(super) struct NamedObject<'a> {
    pub name: String,
    pub object: ObjectNode<'a>,
}

impl NamedObject<'_> {
    pub fn is_use(&self) -> bool {
        self.object.schema.name == Use::schema().name
    }

    /// Its stated name, or else its kind.
    pub fn heading(&self) -> Range<usize> {
        let node = self.object.node;
        node.field("name").or(node.name()).unwrap_or(node).range()
    }
}

impl<'a> Draft<'a> {
    /// Asks one question of `source`. None if it is empty, or too large to be a scene.
    pub fn ask<T>(
        source: &Arc<Source>,
        files: &Files,
        assets: &AssetNames,
        question: impl FnOnce(Draft) -> T,
    ) -> Option<T> {
        limits::SCENE_BYTES.check(source.text.len() as f64).ok()?;
        let tree = syntax::parse_unfinished(&source.text);
        Some(question(Draft {
            source,
            root: tree.root()?,
            has_syntax_errors: !tree.errors.is_empty(),
            files,
            assets,
            budget: &Cell::new(BUDGET),
        }))
    }

    pub(super) fn text(self) -> &'a str {
        &self.source.text
    }

    pub(super) fn excerpt(self, range: Range<usize>) -> Excerpt {
        let source = self.source.clone();
        Excerpt { source, range }
    }

    /// Asks about another scene, at the cost of this one's budget.
    pub(super) fn in_other<T>(
        self,
        source: &Arc<Source>,
        question: impl FnOnce(Draft) -> Option<T>,
    ) -> Option<T> {
        let cost = source.text.len().max(LEAST_COST);
        self.budget.set(self.budget.get().checked_sub(cost)?);

        let tree = syntax::parse_unfinished(&source.text);
        let root = tree.root()?;
        question(Draft {
            source,
            root,
            ..self
        })
    }

    /// The text of the scene that a `Use` holds.
    pub(super) fn used_source(self, used: Node) -> Option<Arc<Source>> {
        let name: String = used.field("file")?.decode()?;
        let path = self.files.find(&self.source.path, &name).ok()?;
        let read = || {
            let bytes = self.files.read(&path, Some(limits::SCENE_BYTES))?;
            Ok(Source::decode(&path, bytes))
        };
        self.files.cached(&path, read).ok()
    }

    /// The names of those in `cameras` and of those that are objects, and where each is written.
    pub(super) fn cameras(self) -> Vec<(String, Range<usize>)> {
        let listed = self.root.field("cameras").into_iter().flat_map(Node::items);
        let names = listed.filter_map(|camera| camera.value().field("name"));
        let mut cameras: Vec<_> = names
            .filter_map(|name| Some((name.decode()?, name.range())))
            .collect();

        for own in self.objects() {
            if own.object.schema.tag == "Camera" {
                cameras.push((own.name.clone(), own.heading()));
            }
        }
        cameras
    }

    /// Each before its children.
    pub(super) fn objects(self) -> Vec<NamedObject<'a>> {
        let objects: Vec<ObjectNode> = outline::objects(self.root).collect();
        let stated_name = |object: &ObjectNode| object.node.field("name")?.decode::<String>();
        let stated: Vec<Option<String>> = objects.iter().map(stated_name).collect();
        let taken: FxHashSet<&str> = stated.iter().flatten().map(String::as_str).collect();

        let named = |(number, object): (usize, ObjectNode<'a>)| {
            let is_taken = |name: &str| taken.contains(name);
            let generate = || outline::generated_name(object.schema.tag, number, is_taken);
            let name = stated[number].clone().unwrap_or_else(generate);
            NamedObject { name, object }
        };
        objects.into_iter().enumerate().map(named).collect()
    }

    /// Follows a name such as `left/sparks` through the uses that it starts with, and asks about
    /// the scene that it ends in, with the rest of the name.
    pub(super) fn through_uses<T>(
        self,
        name: &str,
        question: &dyn Fn(Draft, &str) -> Option<T>,
    ) -> Option<T> {
        let slashes = name.matches('/').count();
        if slashes == 0 || slashes > limits::NESTING.most as usize {
            return question(self, name);
        }
        let objects = self.objects();
        if objects.iter().any(|own| own.name == name) {
            return question(self, name);
        }

        // Of the uses `a` and `a/b`, the second holds `a/b/c`.
        let uses = objects.iter().filter(|own| own.is_use());
        let holders = uses.filter_map(|own| {
            let rest = name.strip_prefix(&own.name)?.strip_prefix('/')?;
            Some((own.object.node, rest))
        });
        match holders.min_by_key(|(_, rest)| rest.len()) {
            Some((used, rest)) => {
                let source = self.used_source(used)?;
                self.in_other(&source, |inner| inner.through_uses(rest, question))
            }
            None => question(self, name),
        }
    }
}

/// The entries of a map, each as its name, its key and its value.
pub(super) fn entries(map: Option<Node<'_>>) -> impl Iterator<Item = (String, Node<'_>, Node<'_>)> {
    let items = map.into_iter().flat_map(Node::items);
    items.filter_map(|item| Some((item.key?.decode()?, item.key?, item.value())))
}
