use proptest::prelude::*;
use proptest::sample::select;

use super::{Node, NodeKind, parse, parse_unfinished};
use crate::base::mutate;

/// The tree in a normal form, with `_` for what is missing.
fn outline(node: Node) -> String {
    let items = || {
        let write = |item: super::Item| match item.key {
            Some(key) => format!("{}: {}", outline(key), outline(item.written)),
            None => outline(item.written),
        };
        node.items().map(write).collect::<Vec<_>>().join(", ")
    };
    match node.kind() {
        NodeKind::Missing => "_".into(),
        NodeKind::Tuple => format!("({})", items()),
        NodeKind::List => format!("[{}]", items()),
        NodeKind::Map => format!("{{{}}}", items()),
        NodeKind::Named => format!("{}({})", node.name().unwrap().text(), items()),
        _ => node.text().into(),
    }
}

#[test]
fn strings_and_comments_hide_their_punctuation() {
    let text = r##"#![enable(x)] // (
        A (a: "x,\")" /* , /* ) */ */, b: Some([1, (2)]), c: r#"]""#, d: 1..=2, e: ')',) //"##;
    let tree = parse(text);

    assert!(tree.errors.is_empty());
    assert_eq!(
        outline(tree.root().unwrap()),
        r##"A(a: "x,\")", b: Some([1, (2)]), c: r#"]""#, d: 1..=2, e: ')')"##
    );
    assert_eq!(tree.root().unwrap().field("b").unwrap().text(), "[1, (2)]");
}

#[test]
fn half_typed_text_keeps_the_rest_of_its_tree() {
    for (text, expected, errors) in [
        ("A(rate: , size: 2)", "A(rate: _, size: 2)", 1),
        ("A(rate:\n size: 2)", "A(rate: _, size: 2)", 1),
        ("A(rate: 1\n size: 2)", "A(rate: 1, size: 2)", 1),
        ("A(ra\n size: 2)", "A(ra, size: 2)", 1),
        (
            "A(list: [B(size: 2], seed: 1)",
            "A(list: [B(size: 2)], seed: 1)",
            1,
        ),
        ("A(size: 2}, seed: 1)", "A(size: 2, seed: 1)", 1),
        ("A(list: [B(size:", "A(list: [B(size: _)])", 4),
        ("A(size: @, seed: 1)", "A(size: @, seed: 1)", 1),
    ] {
        let tree = parse(text);
        assert_eq!(outline(tree.root().unwrap()), expected);
        assert_eq!(tree.errors.len(), errors, "in {text}");
    }
}

#[test]
fn no_depth_of_brackets_overflows_the_stack() {
    let deep = "[".repeat(50_000) + &"]".repeat(50_000);
    let tree = parse(&deep);
    assert!(tree.errors.is_empty() && tree.is_complete);

    assert!(!parse(&"[".repeat(1_000_000)).is_complete);
}

/// Valid RON of every kind, with space and comments between its tokens.
fn valid_ron() -> impl Strategy<Value = String> {
    const LEAVES: &[&str] = &[
        "1",
        "-2.5e-3",
        "+.5",
        "0x1F",
        "1_000u16",
        "inf",
        "1..2",
        "-1.5..=2",
        "..3",
        "true",
        "None",
        "Name",
        "größe",
        "r#a.b",
        "()",
        "'a'",
        "'\\''",
        "b'x'",
        "\"\"",
        "\"a,)\\\"\"",
        "r#\"a\"]\"#",
        "b\"(\"",
        "br#\"\"(\"#",
    ];
    const GAPS: &[&str] = &["", " ", "\n", "\u{200e}", "/* ) /* , */ */", "// ]\n"];

    let leaf = select(LEAVES).prop_map(String::from);
    leaf.prop_recursive(4, 40, 4, |value| {
        let values = proptest::collection::vec(value, 1..4);
        (values, 0..6, select(GAPS), select(&["", ","][..])).prop_map(|(values, form, gap, end)| {
            let list = |key: fn(usize) -> String| {
                let item = |(number, value)| format!("{gap}{}{gap}{value}{gap}", key(number));
                let items: Vec<String> = values.iter().enumerate().map(item).collect();
                items.join(",") + end
            };
            match form {
                0 => format!("[{}]", list(|_| String::new())),
                1 => format!("({})", list(|_| String::new())),
                2 => format!("Name{gap}({})", list(|_| String::new())),
                3 => format!("Name{gap}({})", list(|number| format!("f{number}:"))),
                4 => format!("{{{}}}", list(|number| format!("\"{number}\":"))),
                _ => format!("Some({gap}{})", values[0]),
            }
        })
    })
}

/// Whether `node` has the items that `ron` finds in its text, and so on down.
fn agrees_with_ron(node: Node) -> bool {
    let decode = |node: Node| ron::from_str::<ron::Value>(node.text()).ok();
    let Some(whole) = decode(node) else {
        return false;
    };
    let items: Vec<_> = node.items().collect();
    let values: Vec<_> = items
        .iter()
        .filter_map(|item| decode(item.written))
        .collect();

    let has_same_items = match whole {
        ron::Value::Seq(seq) => seq == values && items.iter().all(|item| item.key.is_none()),
        ron::Value::Option(inner) => inner.into_iter().map(|inner| *inner).eq(values),
        ron::Value::Map(_) if node.kind() == NodeKind::Range => true,
        // A repeated key leaves only its last value.
        ron::Value::Map(map) => {
            map.values().all(|value| values.contains(value))
                && items.iter().all(|item| item.key.is_some())
                && map.len() <= items.len()
        }
        _ => items.is_empty(),
    };
    has_same_items && items.iter().all(|item| agrees_with_ron(item.written))
}

fn lies_in_order(node: Node) -> bool {
    let mut position = node.range().start;
    for child in node.children() {
        if child.range().start < position || !lies_in_order(child) {
            return false;
        }
        position = child.range().end;
    }
    position <= node.range().end && node.whole_text().get(node.range()).is_some()
}

proptest! {
    #![proptest_config(mutate::seeded(3000))]

    #[test]
    fn the_tree_of_damaged_text_agrees_with_ron(text in valid_ron(), mutation in mutate::any()) {
        let bytes = mutation.apply_to(text.as_bytes());
        let text = String::from_utf8_lossy(&bytes);
        let tree = parse(&text);
        prop_assert!(tree.root().is_none_or(lies_in_order), "{text}");

        if ron::from_str::<ron::Value>(&text).is_ok() {
            prop_assert!(tree.errors.is_empty(), "{text}: {:?}", tree.errors);
            prop_assert!(tree.root().is_some_and(agrees_with_ron), "{text}");
        }
    }
}

#[test]
fn a_valid_string_over_several_lines_is_not_taken_as_unfinished() {
    for string in ["\"a (\nb\"", "\"a\\\"\nb\""] {
        let text = format!("(text: {string}, next: 1)");
        let tree = parse_unfinished(&text);
        assert_eq!(tree.root().unwrap().field("text").unwrap().text(), string);
    }
}
