//! The checks on a scene's text as a whole, which come before any of it is read.

use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits::{self, Limit};
use crate::document::outline;
use crate::io::files::Source;
use crate::syntax::{self, Node, Tree};

const FORMAT_VERSION: f64 = 1.0;

/// The root of `tree`, if its text is valid RON of a version and a size that can be read.
pub(crate) fn check_text<'a>(source: &Source, tree: &'a Tree) -> Result<Node<'a>> {
    let root = check_outline(source, tree)?;
    syntax::check(source, tree)?;
    Ok(root)
}

/// The checks that come before that of the syntax: a later version may have other syntax, and a
/// scene that is too deep has a better message here.
pub(super) fn check_outline<'a>(source: &Source, tree: &'a Tree) -> Result<Node<'a>> {
    if source.text.contains('\0') {
        let hint = "what opens is a RON scene, a model (glTF, GLB, FBX, OBJ, PLY or STL), \
                    a cloud (XYZ, CSV, TXT, PTS or ASC), an image, a sprite sheet or a fragment \
                    shader";
        let error = Diagnostic::error("this is a binary file, not a scene");
        return Err(error.in_file(&source.path).hint(hint));
    }
    let Some(root) = tree.root() else {
        let hint = "the smallest scene is `Scene(objects: [Mesh(geometry: Box())])`";
        return Err(Diagnostic::error("the file is empty")
            .at(source.place(0..0))
            .hint(hint));
    };

    check_version(source, root)?;
    if tree.is_complete {
        check_objects(source, root)?;
    }
    Ok(root)
}

fn check_version(source: &Source, root: Node) -> Result<()> {
    let is_later = |node: &Node| {
        node.decode::<f64>()
            .is_some_and(|number| number > FORMAT_VERSION)
    };
    let Some(version) = root.field("version").filter(is_later) else {
        return Ok(());
    };

    let message = format!(
        "this scene has version {} and needs a newer sceneview: this one reads version \
         {FORMAT_VERSION}",
        version.text()
    );
    Err(source.error(version.text(), message))
}

fn check_objects(source: &Source, root: Node) -> Result<()> {
    let mut count = 0;
    let mut first_too_many = root;
    let mut depth = 0;
    let mut deepest = root;
    for object in outline::objects(root) {
        if count == limits::OBJECTS.most as usize {
            first_too_many = object.node;
        }
        count += 1;

        if object.depth > depth {
            depth = object.depth;
            deepest = object.node;
        }
    }

    let check = |limit: Limit, figure: usize, object: Node| {
        let marked = object.name().unwrap_or(object);
        limit
            .check(figure as f64)
            .map_err(|error| error.at(source.place(marked.range())))
    };
    check(limits::OBJECTS, count, first_too_many)?;
    check(limits::NESTING, depth, deepest)
}
