use proptest::prelude::*;
use proptest::sample::subsequence;

use super::*;
use crate::base::mutate;
use crate::document::assign;
use crate::io::files::Source;

/// Each text is the contents of `objects`.
fn merged(texts: [&str; 3], winner: Winner) -> (String, Vec<String>) {
    let [base, ours, theirs] = texts.map(|objects| format!("(objects: [{objects}])"));
    let Merged { text, conflicts } = merge(&base, &ours, &theirs, winner);

    let objects = &text["(objects: [".len()..text.len() - 2];
    let conflicts = conflicts.iter().map(Difference::to_string);
    (objects.to_owned(), conflicts.collect())
}

#[test]
fn edits_to_different_fields_are_joined_in_their_text() {
    let cases = [
        [
            "A(x: 1, y: 1)",
            "A(x: 2, y: 1)",
            "A(y: 3, /* new */ x:1)",
            "A(y: 3, /* new */ x:2)",
        ],
        [
            "A(x: 1)",
            "A(x: 1, y: 2)",
            "A(\n  x: 5,\n)",
            "A(\n  x: 5,\n  y: 2,\n)",
        ],
        [
            "A(x: 1, y: 1)",
            "A(y: 1)",
            "A(x: 1, y: 2, z: 3)",
            "A(y: 2, z: 3)",
        ],
        [
            "A(s: B)",
            "A(s: B(x: 1))",
            "A(s: B(y: 2))",
            "A(s: B(x: 1, y: 2))",
        ],
        [
            "A(s: B(1, 2))",
            "A(s: B(2, 2))",
            "A(s: B(1, 1))",
            "A(s: B(2, 1))",
        ],
        [
            "A(k: [(0, 1), (2, 1)])",
            "A(k: [(0, 1), (1.5, 5), (2, 1)])",
            "A(k: [(0, 1), (0.5, 3), (2, 1)])",
            "A(k: [(0, 1), (0.5, 3), (1.5, 5), (2, 1)])",
        ],
        [
            "A(c: (B(x: 1), B(x: 2)))",
            "A(c: (B(x: 1, y: 7), B(x: 2)))",
            "A(c: (B(x: 2), B(x: 1)))",
            "A(c: (B(x: 2), B(x: 1, y: 7)))",
        ],
        [
            r#"Mesh(name: "a")"#,
            r#"Mesh(name: "a", x: 2)"#,
            r#"Group(children: [Mesh(name: "a", y: 1)])"#,
            r#"Group(children: [Mesh(name: "a", x: 2, y: 1)])"#,
        ],
        // They add, move, rename and edit objects, with and without names.
        [
            "A(x: 1), A(x: 2)",
            "A(x: 1), A(x: 2, y: 7)",
            "B(), A(x: 2, z: 0), A(x: 1)",
            "B(), A(x: 2, y: 7, z: 0), A(x: 1)",
        ],
        [
            r#"A(name: "a", x: 1)"#,
            r#"A(name: "a", x: 2)"#,
            r#"A(name: "b", x: 1)"#,
            r#"A(name: "b", x: 2)"#,
        ],
        [
            "A(), A()",
            "A(x: 1), A()",
            "A(), A(x: 2)",
            "A(x: 1), A(x: 2)",
        ],
        [
            "A(k: [(0, 1), (2, 1)])",
            "A(k: [(0, 1), (1, 5), (2, 1)])",
            "A(k: [(0, 3), (2, 1)])",
            "A(k: [(0, 3), (1, 5), (2, 1)])",
        ],
        ["A()", "A(), C()", "A(), B()", "A(), C(), B()"],
        ["A(x: 1)", "A(x: 2, y: 1)", "A(y: 1, x: 2)", "A(y: 1, x: 2)"],
    ];
    for [base, ours, theirs, expected] in cases {
        let found = merged([base, ours, theirs], Winner::Theirs);
        assert_eq!(found, (expected.to_owned(), Vec::new()));
    }
}

#[test]
fn a_conflict_is_told_and_either_side_can_win() {
    let cases = [
        ["x: (1, 1)", "x: (2, 1)", "x: (1, 3)", "`a` had x: (2, 1)"],
        ["", "x: 2", "x: 3", "`a` had x: 2"],
        ["x: 1", "", "x: 3", "`a` had no x"],
        ["x: 1", "x: 2", "", "`a` had x: 2"],
        [
            "s: B(x: 1)",
            "s: B(x: 2)",
            "s: C(x: 1)",
            "`a` had s: B(x: 2)",
        ],
    ];
    let object = |field: &str| format!("A(name: \"a\", {field})").replace(", )", ")");
    for [base, ours, theirs, told] in cases {
        let texts = [base, ours, theirs].map(object);
        let texts = texts.each_ref().map(String::as_str);
        assert_eq!(
            merged(texts, Winner::Theirs),
            (object(theirs), vec![told.to_owned()])
        );
        assert_eq!(merged(texts, Winner::Ours).0, object(ours));
    }
}

#[test]
fn an_edit_to_a_deleted_object_goes_to_no_other() {
    let texts = [
        r#"A(name: "a", x: 1)"#,
        r#"A(name: "a", x: 2)"#,
        r#"A(name: "b", y: 1)"#,
    ];
    let told = vec!["`a` had x: 2".to_owned()];
    assert_eq!(merged(texts, Winner::Theirs), (texts[2].to_owned(), told));
}

const SCENE: &str = r#"Scene(
    // Kept.
    materials: {"stone": Material(color: "grey")},
    objects: [
        Mesh(geometry: Sphere(0.5, 12), material: "stone"),
        Emitter(name: "jet", rate: [(0, 1), (2, 5)], forces: [Turbulence(1)], children: [Group()]),
    ],
)"#;

/// No two of them touch one value.
const EDITS: [&str; 10] = [
    "scene.seed=3",
    "scene.materials.stone.color=red",
    "scene.materials.ice=Material()",
    "mesh#1.geometry.radius=2",
    "mesh#1.position=(1, 2, 3)",
    "jet.rate[0][1]=9",
    "jet.rate[2]=(3, 0, Out)",
    "jet.forces[1]=Vortex()",
    "jet.spread=20",
    "group#3.scale=2",
];

fn edited(edits: &[&str]) -> String {
    edits.iter().fold(SCENE.to_owned(), |text, assignment| {
        let splice = assign(
            syntax::parse(&text).root().unwrap(),
            &assignment.parse().unwrap(),
        );
        edit::apply(&text, vec![splice.unwrap()])
    })
}

proptest! {
    #![proptest_config(mutate::seeded(500))]

    #[test]
    fn any_share_of_the_edits_on_each_side_gives_them_all(ours in subsequence(&EDITS[..], 0..=10)) {
        let theirs = Vec::from_iter(EDITS.into_iter().filter(|edit| !ours.contains(edit)));
        let merged = merge(SCENE, &edited(&ours), &edited(&theirs), Winner::Theirs);

        prop_assert_eq!(merged.conflicts, []);
        prop_assert_eq!(differences(&edited(&EDITS), &merged.text), []);
        prop_assert_eq!(differences(SCENE, &merged.text).len(), EDITS.len());
        prop_assert!(merged.text.contains("// Kept."));
    }

    #[test]
    fn a_merge_with_any_valid_text_is_valid(
        ours in subsequence(&EDITS[..], 1..=10),
        mutation in mutate::any(),
    ) {
        let is_valid = |text: &str| syntax::check(&Source::new("a", text), &syntax::parse(text)).is_ok();
        let theirs = String::from_utf8_lossy(&mutation.apply_to(SCENE.as_bytes())).into_owned();
        for winner in [Winner::Ours, Winner::Theirs].into_iter().filter(|_| is_valid(&theirs)) {
            let merged = merge(SCENE, &edited(&ours), &theirs, winner).text;
            prop_assert!(is_valid(&merged), "{merged}");
        }
    }
}
