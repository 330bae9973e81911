use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::path::{Assignment, Root, Step};
use super::schema::{Allowed, FieldSchema, RecordSchema, Type};
use super::{Document, Record, Report, assign, read};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::mutate;
use crate::io::files::Source;
use crate::syntax::{self, Node};

/// The messages of the errors in a text.
fn faults(text: &str) -> Vec<String> {
    let report = Report::new(Arc::new(Source::new("a.ron", text)));
    if let Err(error) = read(&report) {
        return vec![error.message];
    }
    let errors = report.finish().into_iter().filter(Diagnostic::is_error);
    errors.map(|error| error.message).collect()
}

fn assigned(text: &str, assignment: &str) -> Result<String> {
    let assignment: Assignment = assignment.parse().map_err(Diagnostic::error)?;
    let tree = syntax::parse(text);
    let splice = assign(tree.root().unwrap(), &assignment)?;
    Ok(syntax::edit::apply(text, vec![splice]))
}

/// Each case is an object before, an assignment to it, and the object after.
#[track_caller]
fn assert_edits(cases: &[(&str, &str, &str)]) {
    for (before, assignment, after) in cases {
        let scene = |object: &str| format!("(objects: [{object}])");
        let kind = before.split('(').next().unwrap().to_lowercase();
        let name = if before.contains("name:") {
            "a".to_owned()
        } else {
            kind + "#1"
        };

        let edited = assigned(&scene(before), &format!("{name}.{assignment}"));
        assert_eq!(edited, Ok(scene(after)));
    }
}

#[test]
fn a_field_is_written_in_the_style_of_its_neighbours() {
    let turn = "rotation=(0, 45, 0)";
    assert_edits(&[
        (
            "Group(rotation: [0.0, /* yaw */ 10.0, 0])",
            turn,
            "Group(rotation: [0.0, /* yaw */ 45.0, 0])",
        ),
        (
            "Group(rotation: Some((1, 2, 3)))",
            turn,
            "Group(rotation: Some((0, 45, 0)))",
        ),
        ("Group(rotation: None)", turn, "Group(rotation: (0, 45, 0))"),
        ("Group", turn, "Group(rotation: (0, 45, 0))"),
        ("Group(())", turn, "Group((rotation: (0, 45, 0)))"),
        (
            "Group(name: Some(\"a\"))",
            turn,
            "Group(name: Some(\"a\"), rotation: (0, 45, 0))",
        ),
        (
            "Group(position:(1,2,3),scale:2)",
            turn,
            "Group(position:(1,2,3),rotation:(0,45,0),scale:2)",
        ),
        (
            "Group(position: (1.0, 2.0, 3.5))",
            turn,
            "Group(position: (1.0, 2.0, 3.5), rotation: (0.0, 45.0, 0.0))",
        ),
        (
            "Group(\r\n\tname: \"a\", // b\r\n)",
            turn,
            "Group(\r\n\tname: \"a\", // b\r\n\trotation: (0, 45, 0),\r\n)",
        ),
        (
            "Group(\n  scale: 2 // c\n)",
            turn,
            "Group(\n  rotation: (0, 45, 0),\n  scale: 2 // c\n)",
        ),
        (
            "Emitter(scale: 2, children: [Group()])",
            "rate=5",
            "Emitter(scale: 2, rate: 5, children: [Group()])",
        ),
    ]);
}

#[test]
fn a_value_names_all_of_its_fields_or_none() {
    assert_edits(&[
        (
            "Mesh(geometry: Torus(1))",
            "geometry.radius=2",
            "Mesh(geometry: Torus(2))",
        ),
        (
            "Mesh(geometry: Torus(1))",
            "geometry.tube=2",
            "Mesh(geometry: Torus(1, 2))",
        ),
        (
            "Mesh(geometry: Torus(1))",
            "geometry.segments=9",
            "Mesh(geometry: Torus(radius: 1, segments: 9))",
        ),
        (
            "Emitter(forces: [Constant(1, 2, 3)])",
            "forces[0].force[1]=5",
            "Emitter(forces: [Constant(1, 5, 3)])",
        ),
    ]);
}

#[test]
fn a_path_leads_through_what_is_left_out() {
    assert_edits(&[
        ("Group()", "position[1]=2", "Group(position: (0, 2, 0))"),
        ("Group(scale: 3)", "scale[2]=1", "Group(scale: (3, 3, 1))"),
        (
            "Mesh()",
            "material.color=red",
            "Mesh(material: Material(color: \"red\"))",
        ),
        (
            "Points()",
            "shader.uniforms.u_gap=1",
            "Points(shader: Shader(uniforms: {\"u_gap\": 1}))",
        ),
        (
            "Emitter()",
            "forces[0]=Vortex()",
            "Emitter(forces: [Vortex()])",
        ),
        (
            "Emitter(forces: [\n  Vortex() // a\n])",
            "forces[1]=Turbulence()",
            "Emitter(forces: [\n  Vortex(),\n  Turbulence() // a\n])",
        ),
        (
            "Emitter(color_over_life: [(0, \"red\")])",
            "color_over_life[0][1]=#00f",
            "Emitter(color_over_life: [(0, \"#00f\")])",
        ),
    ]);
}

#[test]
fn text_gets_quotes_and_stays_text() {
    assert_edits(&[
        (
            "Billboard()",
            "color=rgb(1, 2, 3)",
            "Billboard(color: \"rgb(1, 2, 3)\")",
        ),
        (
            "Billboard()",
            "color=(1, 0, 0)",
            "Billboard(color: (1, 0, 0))",
        ),
        (
            "Billboard()",
            "color=\"red\" // a",
            "Billboard(color: \"red\")",
        ),
        ("Billboard()", "color=None", "Billboard(color: None)"),
        ("Group()", "name=12", "Group(name: \"12\")"),
        (
            "Group()",
            r#"name=a", scale: 2\"#,
            r#"Group(name: "a\", scale: 2\\")"#,
        ),
        ("Mesh()", "material=stone", "Mesh(material: \"stone\")"),
        (
            "Mesh()",
            "material=Material()",
            "Mesh(material: Material())",
        ),
        (
            "Points(sprite: Frame(\"a\", 0))",
            "sprite.frame=3",
            "Points(sprite: Frame(\"a\", 3))",
        ),
        (
            "Points(sprite: Frame(\"a\", 0))",
            "sprite.frame=b",
            "Points(sprite: Frame(\"a\", \"b\"))",
        ),
    ]);
}

#[test]
fn a_name_may_be_quoted() {
    let parsed = |text: &str| {
        text.parse()
            .map(|found: Assignment| (found.root, found.steps))
    };
    let name = |name: &str| Step::Name(name.into());

    assert_eq!(
        parsed("scene.seed=1"),
        Ok((Root::Scene, vec![name("seed")]))
    );
    assert_eq!(
        parsed("\"scene\".size=1"),
        Ok((Root::Object("scene".into()), vec![name("size")]))
    );
    assert_eq!(
        parsed(r#""a.b=\"".x[2]."c d" = 1"#),
        Ok((
            Root::Object("a.b=\"".into()),
            vec![name("x"), Step::Index(2), name("c d")]
        ))
    );
    for wrong in [
        "",
        "a",
        "a=1",
        "a.b",
        "a..b=1",
        "a.b[-1]=1",
        "a.b[0=1",
        "\"a.b=1",
    ] {
        assert!(parsed(wrong).is_err(), "{wrong}");
    }
}

/// A number that `field` takes, and that is not its default.
fn sample_number(field: &FieldSchema) -> f64 {
    match field.range {
        Allowed::Between(_, max) if max < 7.0 => max,
        _ => 7.0,
    }
}

/// Some value of this type.
fn sample(value_type: &Type, number: f64) -> String {
    match value_type {
        Type::Boolean | Type::Any => "true".into(),
        Type::Keyed(plain) => sample(plain, number),
        Type::Number | Type::Whole | Type::Range | Type::Size(_) => number.to_string(),
        Type::Vector(parts) => format!("({})", vec![number.to_string(); *parts].join(", ")),
        Type::Color | Type::Text | Type::Path => "\"teal\"".into(),
        Type::List(items) => format!("[{}]", sample(items, number)),
        Type::Map(values) => format!("{{\"a\": {}}}", sample(values, number)),
        Type::Keys(value) | Type::Key(value) => format!("[(0, {})]", sample(value, number)),
        Type::Record(record) => sample_record(record(), None),
        Type::Kinds(kinds) => sample_record(kinds().kinds[0](), None),
        Type::Choice(choice) => choice().options[1].name.into(),
        Type::Either(types) => sample(&types[0], number),
    }
}

/// With its required fields, and with one `stated` field and value.
fn sample_record(record: &RecordSchema, stated: Option<(&str, &str)>) -> String {
    let mut fields = Vec::new();
    for field in &record.fields {
        match stated {
            Some((name, value)) if name == field.name => fields.push(format!("{name}: {value}")),
            _ if field.is_required => {
                let value = sample(&field.value_type, sample_number(field));
                fields.push(format!("{}: {value}", field.name));
            }
            _ => {}
        }
    }
    format!("{}({})", record.tag, fields.join(", "))
}

/// A record somewhere in a scene.
struct Site {
    record: &'static RecordSchema,
    /// A scene with `HERE` in the record's place.
    template: String,
    path: String,
}

impl Site {
    fn scene(&self, stated: Option<(&str, &str)>) -> String {
        self.template
            .replace("HERE", &sample_record(self.record, stated))
    }
}

/// A site for every record of the schema.
fn sites() -> Vec<Site> {
    let root = Site {
        record: Document::schema(),
        template: "HERE".into(),
        path: "scene".into(),
    };
    let mut seen = BTreeSet::from([root.record.name]);
    let mut sites = vec![root];

    let mut next = 0;
    while let Some(site) = sites.get(next) {
        let mut inner = Vec::new();
        for field in &site.record.fields {
            let (value_type, value, step) = match &field.value_type {
                Type::List(items) => (&**items, "[HERE]", "[0]"),
                Type::Map(values) => (&**values, "{\"a\": HERE}", ".a"),
                plain => (plain, "HERE", ""),
            };
            for record in value_type
                .records()
                .into_iter()
                .filter(|it| seen.insert(it.name))
            {
                let template = site.scene(Some((field.name, value)));
                inner.push(Site {
                    record,
                    template,
                    path: format!("{}.{}{step}", site.path, field.name),
                });
            }
        }
        sites.extend(inner);
        next += 1;
    }
    sites
}

#[test]
fn every_default_is_a_value_that_its_field_takes() {
    for site in sites() {
        // This reads the default of each field that is not required.
        let before = faults(&site.scene(None));
        for field in site
            .record
            .fields
            .iter()
            .filter(|field| field.default.is_some())
        {
            let stated = site.scene(field.default.map(|default| (field.name, default)));
            assert_eq!(faults(&stated), before, "{stated}");
        }
    }
}

#[test]
fn every_declared_range_is_held() {
    let mut count = 0;
    for site in sites() {
        for field in &site.record.fields {
            let (min, max) = field.range.bounds();
            for outside in min
                .map(|min| min - 1.0)
                .into_iter()
                .chain(max.map(|max| max + 1.0))
            {
                let text = site.scene(Some((field.name, &sample(&field.value_type, outside))));
                let is_named = |message: &String| message.contains(&outside.to_string());
                let found = faults(&text);
                assert!(
                    found
                        .iter()
                        .any(|it| is_named(it) || it.contains("too many")),
                    "{text}"
                );
                count += 1;
            }
        }
    }
    assert!(count > 50);
}

/// The text with other space after its commas, colons and opening brackets.
fn restyled(text: &str, [after_comma, after_colon]: [&str; 2]) -> String {
    let mut styled = String::new();
    for c in text.chars().filter(|c| *c != ' ') {
        styled.push(c);
        match c {
            ',' | '(' => styled += after_comma,
            ':' => styled += after_colon,
            _ => {}
        }
    }
    styled
}

fn follow<'a>(root: Node<'a>, steps: &[Step]) -> Option<Node<'a>> {
    steps.iter().try_fold(root, |node, step| match step {
        Step::Name(name) => node
            .field(name)
            .or_else(|| node.field(&format!("{name:?}"))),
        Step::Index(index) => node.items().nth(*index).map(|item| item.value()),
    })
}

fn without_space(text: &str) -> String {
    text.replace("// a, (b", "")
        .replace("/* c: ) */", "")
        .split_whitespace()
        .collect()
}

fn styles() -> impl Strategy<Value = [&'static str; 2]> {
    let gaps = ["", " ", "\n    ", "\r\n\t", " // a, (b\n  ", " /* c: ) */ "];
    [select(gaps.to_vec()), select(vec!["", " "])]
}

proptest! {
    #![proptest_config(mutate::seeded(24))]

    #[test]
    fn every_field_can_be_set_by_path_and_nothing_else_changes(style in styles()) {
        for site in sites() {
            let before = restyled(&site.scene(None), style);
            for field in &site.record.fields {
                let value = sample(&field.value_type, sample_number(field) / 2.0);
                let assignment = format!("{}.{}={value}", site.path, field.name);
                let after = assigned(&before, &assignment).unwrap();

                let tree = syntax::parse(&after);
                prop_assert!(syntax::check(&Source::new("a", &after), &tree).is_ok(), "{after}");
                let steps = assignment.parse::<Assignment>().unwrap().steps;
                let found = follow(tree.root().unwrap(), &steps).unwrap();
                prop_assert_eq!(without_space(found.text()), without_space(&value));

                // What differs is one stretch, which holds the new value.
                let pairs = || before.bytes().zip(after.bytes());
                let head = pairs().take_while(|(a, b)| a == b).count();
                let tail_pairs = before[head..].bytes().rev().zip(after[head..].bytes().rev());
                let tail = tail_pairs.take_while(|(a, b)| a == b).count();
                let removed = before.len() - head - tail;
                let old_tree = syntax::parse(&before);
                let old = follow(old_tree.root().unwrap(), &steps);
                prop_assert!(removed <= old.map_or(0, |old| old.text().len()), "{before}\n{after}");
            }
        }
    }
}

proptest! {
    #![proptest_config(mutate::seeded(2000))]

    #[test]
    fn a_damaged_assignment_is_refused_or_leaves_valid_text(
        which in any::<Index>(),
        mutation in mutate::any(),
    ) {
        let scene = r#"Scene(materials: {"m": (color: "red")}, objects: [
            Emitter(name: "jet", scale: 2, forces: [Vortex((0, 1, 0)), Constant(1, 2, 3)]), // a
        ])"#;
        let assignments = [
            "jet.rate=500",
            "\"jet\".scale[1]=2.5",
            "jet.forces[0].strength=-2",
            "jet.forces[2]=Turbulence(strength: 2)",
            "scene.materials.m.color=#ff8000",
            "jet.on_death.emitter.size=1..2",
        ];
        let bytes = mutation.apply_to(which.get(&assignments).as_bytes());

        if let Ok(after) = assigned(scene, &String::from_utf8_lossy(&bytes)) {
            let tree = syntax::parse(&after);
            prop_assert!(syntax::check(&Source::new("a", &after), &tree).is_ok(), "{after}");
            prop_assert!(after.ends_with("), // a\n        ])"), "{after}");
        }
    }
}
