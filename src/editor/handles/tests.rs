use super::*;
use crate::editor::tests::{send, viewer};
use crate::editor::{Draft, Input};

/// In the picture of 200x200, a unit is 50 pixels, and so is a handle.
fn scene_text(object: &str) -> String {
    format!("(cameras: [(position: (0, 0, 5), projection: Orthographic(4))], objects: [{object}])")
}

/// Drags a handle of the last object through `pixels`, at 1 s, and checks the text afterwards.
#[track_caller]
fn assert_drag(before: &str, tool: Tool, snaps: bool, pixels: &[[f64; 2]], after: &str) {
    let mut viewer = viewer(&scene_text(before));
    viewer.time = 1.0;
    let last = viewer.scene().objects.len() - 1;
    send(&mut viewer, Input::Select(Some(last)));

    let mut draft = Draft::new(viewer.scene().texts[0].clone()).unwrap();
    let handles = Handles::of(&viewer, tool, 50.0).unwrap();
    let mut drag = handles.grab(pixels[0].into()).unwrap();
    for pixel in &pixels[1..] {
        let edit = drag.to((*pixel).into(), snaps).unwrap();
        draft.edit(viewer.scene(), edit).unwrap();
    }
    assert_eq!(**draft.text(), scene_text(after));

    draft.undo();
    assert!(draft.is_saved(), "a drag is one step");
}

#[test]
fn a_move_changes_its_own_numbers_in_the_parents_space() {
    let along_x = [[140.0, 100.0], [150.0, 90.0], [167.0, 20.0]];
    let typed = "Group(position: (0.0, 0.00, 1.23456789))";
    assert_drag(
        typed,
        Tool::Move,
        false,
        &along_x,
        "Group(position: (0.54, 0.00, 1.23456789))",
    );
    assert_drag(
        "Group()",
        Tool::Move,
        true,
        &along_x,
        "Group(position: (0.5, 0, 0))",
    );

    // The parent's -Y points right, and its unit is two of the world's.
    let inside =
        |child: &str| format!("Group(scale: 2, rotation: (0, 0, 90), children: [Group({child})])");
    let along_y = [[60.0, 100.0], [110.0, 100.0]];
    assert_drag(
        &inside(""),
        Tool::Move,
        false,
        &along_y,
        &inside("position: (0, -0.5, 0)"),
    );

    for start in [[100.0, 100.0], [120.0, 80.0]] {
        let pixels = [start, [start[0] + 50.0, start[1] + 25.0]];
        assert_drag(
            "Group()",
            Tool::Move,
            false,
            &pixels,
            "Group(position: (1, -0.5, 0))",
        );
    }
}

#[test]
fn a_turn_changes_one_angle_and_counts_whole_turns() {
    // The ring of Z faces the eye, and the pointer goes round it one and a quarter times.
    let round = [
        [135.0, 65.0],
        [65.0, 65.0],
        [65.0, 135.0],
        [135.0, 135.0],
        [135.0, 65.0],
        [65.0, 65.0],
    ];
    assert_drag(
        "Group()",
        Tool::Turn,
        false,
        &round,
        "Group(rotation: (0, 0, 450))",
    );

    // That of Y is seen edge on, and its near side is rolled by a fifth of its radius.
    let roll = [[130.0, 100.0], [140.0, 100.0]];
    let lying = "Group(rotation: (60.0, 0, 1e1))";
    assert_drag(
        lying,
        Tool::Turn,
        false,
        &roll,
        "Group(rotation: (60.0, 11.5, 1e1))",
    );
    assert_drag(
        lying,
        Tool::Turn,
        true,
        &roll,
        "Group(rotation: (60.0, 15, 1e1))",
    );

    let mirrored = |child: &str| format!("Group(scale: (-1, 1, 1), children: [Group({child})])");
    assert_drag(
        &mirrored(""),
        Tool::Turn,
        false,
        &round[..2],
        &mirrored("rotation: (0, 0, -90)"),
    );
}

#[test]
fn a_scale_stays_one_number_while_it_is_even() {
    let evenly = [[100.0, 100.0], [150.0, 100.0]];
    assert_drag(
        "Group(scale: 1.5)",
        Tool::Scale,
        false,
        &evenly,
        "Group(scale: 3)",
    );

    let along_y = [[100.0, 50.0], [100.0, 25.0]];
    assert_drag(
        "Group(scale: 2)",
        Tool::Scale,
        false,
        &along_y,
        "Group(scale: (2, 3, 2))",
    );
    let through_zero = [[100.0, 50.0], [100.0, 190.0]];
    assert_drag(
        "Group()",
        Tool::Scale,
        true,
        &through_zero,
        "Group(scale: (1, 0.1, 1))",
    );
}

#[test]
fn a_keyed_value_gets_a_key_at_the_time() {
    let keys = |middle: &str| format!("Group(position: [(0, (-1, 0, 0)), {middle}(2, (1, 0, 0))])");
    let up = [[100.0, 60.0], [100.0, 50.0], [100.0, 10.0]];
    assert_drag(&keys(""), Tool::Move, false, &up, &keys("(1, (0, 1, 0)), "));
    assert_drag(
        &keys("(1, (0, 0, 0), Out), "),
        Tool::Move,
        false,
        &up,
        &keys("(1, (0, 1, 0), Out), "),
    );
}

#[test]
fn the_other_parts_of_a_key_and_any_noise_stay_as_typed() {
    let along_x = [[140.0, 100.0], [165.0, 100.0]];
    for rest in [
        "Group(position: [(1, (X, 0, 0.123456))])",
        "Group(position: (X, 0, Noise(1..2)))",
    ] {
        let [before, after] = ["0", "0.5"].map(|x| rest.replace('X', x));
        assert_drag(&before, Tool::Move, false, &along_x, &after);
    }
}
