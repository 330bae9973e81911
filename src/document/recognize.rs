//! Telling a scene from the RON files of other programs.

use super::{Document, Record, outline};
use crate::base::limits;
use crate::base::suggest::nearest;
use crate::syntax::{self, Node, NodeKind};

/// Whether `text` is meant as a scene. It may be full of faults, or half written.
pub(crate) fn is_scene(text: &str) -> bool {
    /// Nearly every scene shows itself within so many bytes, and an editor asks at each keystroke.
    const HEAD: usize = 4096;

    let holds_within = |length: usize, test: fn(Node) -> bool| {
        let tree = syntax::parse_unfinished(&text[..text.floor_char_boundary(length)]);
        tree.root().is_some_and(test)
    };
    holds_within(HEAD, has_tag_and_field)
        || holds_within(limits::SCENE_BYTES.most as usize, is_scene_root)
        || is_buried_scene(text)
}

/// One that stands below something that is not RON, such as the marks of a failed merge.
fn is_buried_scene(text: &str) -> bool {
    let opening = format!("\n{}(", Document::schema().tag);
    text.find(&opening).is_some_and(|start| {
        let tree = syntax::parse_unfinished(&text[start..]);
        tree.root().is_some_and(is_scene_root) && !syntax::parse(text).errors.is_empty()
    })
}

fn has_tag_and_field(root: Node) -> bool {
    let schema = Document::schema();
    root.is_called(schema.tag)
        && schema
            .fields
            .iter()
            .any(|field| root.field(field.name).is_some())
}

fn is_scene_root(root: Node) -> bool {
    /// Far more than a scene has.
    const MOST_FIELDS: usize = 100;

    let schema = Document::schema();
    let keys = root.field_list().items().filter_map(|item| item.key);
    let stated: Vec<&str> = keys.take(MOST_FIELDS).map(Node::text).collect();
    let known: Vec<&str> = schema.fields.iter().map(|field| field.name).collect();

    // Other engines have a `Scene` too. One strange field is more likely a slip.
    if root.is_called(schema.tag) {
        return stated.len() < 2 || stated.iter().any(|name| nearest(name, &known).is_some());
    }

    let has_objects = outline::objects(root).next().is_some();
    if let Some(tag) = root.name() {
        return has_objects && nearest(tag.text(), &[schema.tag]).is_some();
    }

    // Any format may have a version.
    let has_only_our_fields = stated.iter().all(|name| known.contains(name))
        && stated.iter().any(|name| *name != "version");
    root.kind() == NodeKind::Tuple && (has_objects || has_only_our_fields)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scene_is_known_with_faults_and_without_its_tag() {
        for text in [
            "Scene(",
            "// A note.\n#![enable(implicit_some)]\nScene(objcts: [], backgrond: \"re",
            "Scene(banana: 1)",
            "<<<<<<< HEAD\n// a\n=======\n>>>>>>> b\nScene(objects: [], shots: [])",
            "scene(objects: [Group()])",
            "(background: \"red\")",
            "(colour: 1, objects: [Mesh(",
        ] {
            assert!(is_scene(text), "{text}");
        }
    }

    #[test]
    fn the_files_of_other_programs_are_not_scenes() {
        for text in [
            "",
            "[1, 2]",
            "(version: 3)",
            "(resources: {}, entities: {})",
            "(version: 2, width: 800)",
            "Config(seed: 1)",
            "Play(acts: [\nScene(objects: [])])",
            "Level(objects: [Point(1, 2)])",
            "Scene(title: \"Act 1\", actors: [])",
            "vec4 shade(Fragment f) { return vec4(1); }",
        ] {
            assert!(!is_scene(text), "{text}");
        }
    }
}
