use std::collections::BTreeSet;

use super::*;
use crate::document::change::Change;
use crate::editor::{Draft, Edit};
use crate::ide::catalog::{Declared, declared_types};

fn row<'a>(rows: &'a [Row], label: &str) -> &'a Row {
    rows.iter().find(|row| row.label == label).unwrap()
}

fn sections_of(text: &str, selection: Option<usize>) -> Vec<Section> {
    sections(&Scene::parse(text), text, selection)
}

#[test]
fn a_new_shot_has_a_name_of_its_own_and_a_size_is_whole() {
    let sections = sections_of(r#"(shots: [Shot(name: "shot2")])"#, None);
    let shots = row(&sections[0].rows, "shots");
    let Widget::List { items, .. } = &shots.widget else {
        panic!("it is no list");
    };
    assert_eq!(shots.item_variants(items)[0].text, r#"Shot(name: "shot3")"#);

    let size = &row(&shots.children[0].children, "size").widget;
    assert!(matches!(size, Widget::Vector { is_whole: true, .. }));
}

#[test]
fn stated_fields_come_first_with_their_lines_and_a_named_material_follows() {
    let text = r#"(materials: {"stone": Material(shininess: 5)}, objects: [
        Mesh(material: "stone",
            geometry: Sphere(2), position: (1, 2, 3)),
    ])"#;
    let [mesh, stone] = &sections_of(text, Some(0))[..] else {
        panic!("there are not two sections");
    };

    let first = Vec::from_iter(mesh.rows[..4].iter().map(|row| (&*row.label, row.line)));
    assert_eq!(
        first,
        [
            ("material", Some(2)),
            ("geometry", Some(3)),
            ("position", Some(3)),
            ("name", None)
        ]
    );
    assert!(matches!(
        row(&mesh.rows[1].children, "segments").widget,
        Widget::Number {
            value: 48.0,
            is_whole: true
        }
    ));

    assert_eq!((&*stone.title, stone.kind), ("stone", "Material"));
    assert_eq!(
        stone.rows[0].steps,
        ["materials".into(), "stone".into(), "shininess".into()]
    );
}

#[test]
fn a_new_key_has_the_value_that_the_keys_give_at_its_time() {
    let text = r#"(objects: [Emitter(
        rate: Keys([(0, 10), (2, 30)], Loop), speed: [(0, 1), (2, 3..5)], spread: 7,
        color: [(0, "black"), (2, "white")], size_over_life: [(0, 1)], mass: 2,
    )])"#;
    let sections = sections_of(text, Some(0));
    let value_of = |label: &str, time: f64| {
        let row = row(&sections[0].rows, label);
        row.value_at(time).filter(|_| row.takes_key())
    };

    assert_eq!(value_of("rate", 2.5).unwrap(), "15");
    assert_eq!(value_of("speed", 1.0).unwrap(), "2..3");
    assert_eq!(value_of("spread", 1.0).unwrap(), "7");
    // Half of white's light.
    assert_eq!(value_of("color", 1.0).unwrap(), "\"#bcbcbc\"");
    assert_eq!(
        [value_of("size_over_life", 1.0), value_of("mass", 1.0)],
        [None, None]
    );
}

/// Starting from nothing, it picks each variant of each row that there is or comes to be.
#[test]
fn every_field_of_the_schema_can_be_reached_and_given_each_of_its_forms() {
    let objects = "Mesh(geometry: Box()), Billboard(), Points(points: []), Emitter(), Trail(), \
        Beam(to: (1, 0, 0)), Group(), Camera(position: (0, 0, 1)), \
        Directional(direction: (0, -1, 0)), Point(), \
        Spot(direction: (0, -1, 0))";
    let scene = Scene::parse(&format!("(objects: [{objects}])"));
    let mut explorer = Explorer {
        draft: Draft::new(scene.texts[0].clone()).unwrap(),
        scene: &scene,
        selection: None,
        reached: BTreeSet::new(),
    };
    for selection in (0..scene.objects.len()).map(Some).chain([None]) {
        explorer.selection = selection;
        explorer.explore(&[]);
    }

    for declared in declared_types() {
        // A use needs a file, and its rows are like any other's.
        let Declared::Record(record) = declared else {
            continue;
        };
        for field in record.fields.iter().filter(|_| record.name != "Use") {
            let is_in_tree = ["children", "objects"].contains(&field.name);
            let key = (field.declared_in, field.name);
            assert!(is_in_tree || explorer.reached.contains(&key), "{key:?}");
        }
    }
}

struct Explorer<'a> {
    scene: &'a Scene,
    draft: Draft,
    selection: Option<usize>,
    reached: BTreeSet<(&'static str, &'static str)>,
}

impl Explorer<'_> {
    /// Of the row at `steps`.
    fn rows_within(&self, steps: &[Step]) -> Vec<Row> {
        let mut rows = sections(self.scene, self.draft.text(), self.selection)
            .remove(0)
            .rows;
        for depth in 1..=steps.len() {
            let found = rows
                .into_iter()
                .find(|row| row.steps == steps[..depth])
                .unwrap();
            assert!(
                !matches!(found.widget, Widget::Ron | Widget::Unset),
                "{steps:?} in {}",
                self.draft.text()
            );
            rows = found.children;
        }
        rows
    }

    fn explore(&mut self, steps: &[Step]) {
        for row in self.rows_within(steps) {
            let is_field = row.steps.last() == Some(&row.field.name.into());
            if is_field && !self.reached.insert((row.field.declared_in, row.field.name)) {
                continue;
            }

            for variant in row.variants(0.0, &[]) {
                self.try_out(&row.steps, Change::Set(variant.text));
            }
            if let Some(value) = row.value_at(0.0).filter(|_| row.takes_key()) {
                self.try_out(&row.steps, Change::Key { time: 1.0, value });
            }
        }
    }

    fn change(&mut self, steps: Vec<Step>, change: Change) {
        let owner = self.selection.map_or(Owner::File(0), Owner::Object);
        self.draft
            .edit(self.scene, Edit::single(owner, steps, change))
            .unwrap();
        self.draft.end_drag();
    }

    /// Makes a change, looks within what it gives, and puts all back.
    fn try_out(&mut self, steps: &[Step], change: Change) {
        let before = self.draft.text().clone();
        self.change(steps.to_vec(), change);

        let rows = self.rows_within(&steps[..steps.len() - 1]);
        // A vector that loses its last `Noise` has no rows for its parts any more.
        if let Some(row) = rows.iter().find(|row| row.steps == steps) {
            self.look_within(row);
        }
        while *self.draft.text() != before {
            self.draft.undo();
        }
    }

    /// It adds an item first, if the row is a list or a map.
    fn look_within(&mut self, row: &Row) {
        let steps = &row.steps;
        assert!(
            !matches!(row.widget, Widget::Ron | Widget::Unset),
            "{steps:?}"
        );
        let item = match &row.widget {
            Widget::List { count, items } => Some((Step::Index(*count), items)),
            Widget::Map { values, .. } => Some(("a".into(), values)),
            _ => None,
        };
        if let Some((step, item_type)) = item {
            let steps = crate::document::path::then(steps, step);
            self.change(steps, Change::Set(starter(item_type, row.field)));
        }

        match &row.widget {
            // A value in a `set` may be for any field, so it is edited as RON.
            Widget::Map {
                values: Type::Any, ..
            } => {
                assert!(matches!(self.rows_within(steps)[0].widget, Widget::Ron));
            }
            Widget::Keys(_) => {
                let repeating = row
                    .variants(0.0, &[])
                    .into_iter()
                    .find(|one| one.text.starts_with("Keys"));
                if let Some(variant) = repeating {
                    self.try_out(steps, Change::Set(variant.text));
                }
            }
            _ => self.explore(steps),
        }
    }
}
