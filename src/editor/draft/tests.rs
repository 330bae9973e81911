use std::fs;
use std::path::PathBuf;

use super::*;
use crate::document::change::Change;
use crate::document::path::Assignment;
use crate::editor::{Owner, Viewer};
use crate::io::files::Files;
use crate::scene::{self, Request};

const USED: &str = r#"(
    materials: {"hot": Material(color: "red")},
    objects: [Emitter(name: "jet", rate: 5, forces: [Turbulence(1), Vortex()])],
)"#;

/// A scene file, with `used.ron` beside it.
struct Opened {
    draft: Draft,
    scene: Scene,
    path: PathBuf,
    _folder: tempfile::TempDir,
}

fn scene_text(objects: &str) -> String {
    format!("(objects: [{objects}])")
}

impl Opened {
    fn new(objects: &str, assignments: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.ron");
        fs::write(&path, scene_text(objects)).unwrap();
        fs::write(folder.path().join("used.ron"), USED).unwrap();

        let mut request = Request::new(&path);
        request.assignments = assignments
            .iter()
            .map(|text| text.parse().unwrap())
            .collect();
        let loaded = scene::load(&Files::default(), &request);
        Self {
            draft: Draft::new(loaded.file.unwrap()).unwrap(),
            scene: loaded.scene.unwrap(),
            path,
            _folder: folder,
        }
    }

    /// `change` is `PATH=VALUE` from the owner, with no value to remove it.
    fn try_edit(&mut self, owner: Owner, change: &str) -> Result<()> {
        let Assignment { steps, value, .. } = format!("x.{change}").parse().unwrap();
        let change = match value.text() {
            "" => Change::Remove,
            value => Change::Set(value.to_owned()),
        };
        let edited = self
            .draft
            .edit(&self.scene, Edit::single(owner, steps, change));
        self.draft.end_drag();
        edited
    }

    fn edit(&mut self, object: usize, change: &str) {
        self.try_edit(Owner::Object(object), change).unwrap();
    }

    /// The artist saves, and the window hears of it.
    fn follow(&mut self, objects: &str) -> Result<Vec<String>> {
        fs::write(&self.path, scene_text(objects)).unwrap();
        let file = Files::default().text(&self.path).unwrap();
        let overruled = self.draft.follow(file.into())?;
        Ok(overruled.iter().map(Difference::to_string).collect())
    }

    #[track_caller]
    fn holds(&self, objects: &str) {
        assert_eq!(**self.draft.text(), scene_text(objects));
    }

    fn load(&self) -> Scene {
        let mut request = Request::new(&self.path);
        request.unsaved = self.draft.unsaved();
        let loaded = scene::load(&Files::default(), &request);
        loaded
            .scene
            .unwrap_or_else(|| panic!("{}", loaded.diagnostics[0]))
    }
}

#[test]
fn undo_and_redo_reach_across_saves() {
    let mut opened = Opened::new("Billboard(size: 1.0)", &[]);
    opened.edit(0, "size=2");
    opened.draft.save().unwrap();
    opened.edit(0, "angle=5");

    opened.draft.undo();
    assert!(opened.draft.is_saved());
    opened.draft.undo();
    opened.draft.save().unwrap();
    assert_eq!(
        fs::read_to_string(&opened.path).unwrap(),
        scene_text("Billboard(size: 1.0)")
    );

    opened.draft.redo();
    opened.draft.redo();
    opened.holds("Billboard(size: 2.0, angle: 5)");
}

#[test]
fn edits_and_their_history_carry_over_to_the_artists_save() {
    let mut opened = Opened::new("Billboard(size: 1)", &[]);
    opened.edit(0, "angle=5");
    assert!(opened.follow("Billboard(size: 1").is_err());
    assert!(
        opened
            .draft
            .save()
            .unwrap_err()
            .to_string()
            .contains("changed since")
    );

    assert_eq!(opened.follow("Group(), Billboard(size: 3)"), Ok(Vec::new()));
    opened.holds("Group(), Billboard(size: 3, angle: 5)");

    // The scene that counts the objects is still the old one.
    opened.edit(0, "soft=1");
    opened.holds("Group(), Billboard(size: 3, angle: 5, soft: 1)");
    opened.draft.undo();
    opened.draft.undo();
    assert!(opened.draft.is_saved());
}

#[test]
fn the_file_wins_a_conflict_and_an_undo_brings_the_edit_back() {
    let mut opened = Opened::new(r#"Billboard(name: "a", size: 1)"#, &[]);
    opened.edit(0, "size=2");

    let overruled = opened.follow(r#"Billboard(name: "a", size: 3, soft: 1)"#);
    assert_eq!(overruled.unwrap(), ["`a` had size: 2"]);
    assert!(opened.draft.is_saved());

    opened.draft.undo();
    opened.holds(r#"Billboard(name: "a", size: 2, soft: 1)"#);
}

#[test]
fn a_reset_takes_out_just_its_field() {
    let cases = [
        ("Group(delay: 1, scale: 2)", "delay", "Group(scale: 2)"),
        ("Group(delay: 1, scale: 2)", "scale", "Group(delay: 1)"),
        (
            "Group(\r\n\tdelay: 1,\r\n\tscale: 2,\r\n)",
            "delay",
            "Group(\r\n\tscale: 2,\r\n)",
        ),
        (
            "Group(\n  delay: 1, // Why.\n  scale: 2)",
            "delay",
            "Group(\n  // Why.\n  scale: 2)",
        ),
        (
            "Group(scale: 2, // So,\n  delay: 1)",
            "delay",
            "Group(scale: 2, // So,\n  )",
        ),
        (
            "Group(delay: 1 /* a */, scale: 2)",
            "delay",
            "Group(/* a */ scale: 2)",
        ),
        (
            "Mesh(geometry: Sphere(2, 9))",
            "geometry.segments",
            "Mesh(geometry: Sphere(2))",
        ),
        (
            "Mesh(geometry: Sphere(2, 9))",
            "geometry.radius",
            "Mesh(geometry: Sphere(0.5, 9))",
        ),
        (
            "Emitter(forces: [Vortex(), Turbulence()])",
            "forces[0]",
            "Emitter(forces: [Turbulence()])",
        ),
        ("Group()", "delay", "Group()"),
    ];
    for (before, path, after) in cases {
        let mut opened = Opened::new(before, &[]);
        opened.edit(0, &format!("{path}="));
        opened.holds(after);
    }
}

#[test]
fn what_is_in_a_used_file_is_edited_through_the_set_of_its_use() {
    let used = |set: &str| format!(r#"Use(name: "u", file: "used.ron", set: {{{set}}})"#);
    let mut opened = Opened::new(r#"Use(name: "u", file: "used.ron")"#, &[]);

    opened.edit(1, "forces[0].strength=2");
    opened
        .try_edit(Owner::File(1), "materials.hot.color=\"blue\"")
        .unwrap();
    let entries = r#""jet.forces": [Turbulence(2), Vortex()], "scene.materials.hot.color": "blue""#;
    opened.holds(&used(entries));

    opened.scene = opened.load();
    opened.edit(1, "forces=");
    opened.edit(1, "rate=");
    opened.holds(&used(
        r#""scene.materials.hot.color": "blue", "jet.rate": None"#,
    ));
    assert!(opened.load().texts[1].text.contains("rate: None"));
}

#[test]
fn what_set_changed_is_neither_saved_nor_edited() {
    let assignments = ["group#1.children=[Group(), Group()]", "billboard#4.size=2"];
    let mut opened = Opened::new("Group(), Billboard()", &assignments);

    opened.edit(3, "angle=5");
    opened.holds("Group(), Billboard(angle: 5)");
    for (object, change) in [(3, "size=3"), (1, "delay=1")] {
        let error = opened.try_edit(Owner::Object(object), change).unwrap_err();
        assert!(error.message.contains("from --set"));
    }
}

#[test]
fn a_stored_view_is_the_view() {
    let first = r#"Camera(name: "view", position: (1, 2, 3), projection: Orthographic(7))"#;
    let mut opened = Opened::new(first, &[]);
    let viewer = Viewer::new(opened.load().into(), [200, 200], 0.0);

    let (edit, name) = viewer.view_as_camera(opened.draft.text()).unwrap();
    opened.draft.edit(&opened.scene, edit).unwrap();
    let mut stored = Viewer::new(opened.load().into(), [200, 200], 0.0);
    stored.camera = Some(stored.scene().find_camera(&name).unwrap());

    let mut expected = viewer.current_camera();
    expected.name = Some("view-2".into());
    assert_eq!(stored.current_camera(), expected);
}

#[test]
fn no_part_of_a_value_from_set_gets_into_the_file() {
    let objects = r#"Group(name: "a", position: (1, 1, 1)), Use(name: "u", file: "used.ron")"#;
    let mut opened = Opened::new(
        objects,
        &["a.position[1]=0.25", "u/jet.forces[0].strength=9"],
    );

    for (object, change) in [(0, "position=(2, 0.25, 1)"), (2, "forces[1].strength=3")] {
        let error = opened.try_edit(Owner::Object(object), change).unwrap_err();
        assert!(error.message.contains("from --set"));
    }
    opened.edit(2, "rate=6");
    opened.holds(&objects.replace("ron\")", "ron\", set: {\"jet.rate\": 6})"));
}

#[test]
fn edits_build_on_each_other_before_any_is_loaded() {
    let mut opened = Opened::new(r#"Use(name: "u", file: "used.ron")"#, &[]);
    opened.edit(1, "forces[0].strength=2");
    opened.edit(1, "forces[1]=");
    opened.holds(r#"Use(name: "u", file: "used.ron", set: {"jet.forces": [Turbulence(2)]})"#);

    let mut opened = Opened::new(
        r#"Group(name: "a", delay: 1), Group(name: "b", delay: 2)"#,
        &[],
    );
    for change in ["name=\"b\"", "delay=3", "name=\"c\""] {
        opened.edit(0, change);
    }
    opened.holds(r#"Group(name: "c", delay: 3), Group(name: "b", delay: 2)"#);
}

#[test]
fn a_save_follows_a_change_of_encoding() {
    let mut opened = Opened::new("Group()", &[]);
    let with_mark = |objects| format!("\u{feff}{}", scene_text(objects));
    fs::write(&opened.path, with_mark("Group()")).unwrap();
    let file = Files::default().text(&opened.path).unwrap();
    opened.draft.follow(file.into()).unwrap();

    opened.edit(0, "delay=1");
    opened.draft.save().unwrap();
    assert_eq!(
        fs::read_to_string(&opened.path).unwrap(),
        with_mark("Group(delay: 1)")
    );
}
