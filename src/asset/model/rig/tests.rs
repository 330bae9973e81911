use std::f64::consts::{FRAC_PI_2, FRAC_PI_8};

use super::*;

fn rig_of(names: &[&str]) -> Rig {
    let node = |(number, name): (usize, &&str)| Node {
        name: (*name).to_owned(),
        parent: number.checked_sub(1),
        transform: DAffine3::IDENTITY,
        trs: Trs {
            translation: DVec3::ZERO,
            rotation: DQuat::IDENTITY,
            scale: DVec3::ONE,
        },
    };
    Rig {
        nodes: names.iter().enumerate().map(node).collect(),
        ..Rig::default()
    }
}

/// Of a node with keys at 1 s and 3 s.
fn transform_at(
    time: f64,
    property: Property,
    interpolation: Interpolation,
    values: &[f32],
) -> DAffine3 {
    let channel = Channel {
        node: 0,
        property,
        interpolation,
        times: [1.0, 3.0].into(),
        values: values.into(),
    };
    assert!(channel.is_sound());

    let clip = Clip::new(String::new(), vec![channel]);
    rig_of(&["a"]).node_transform(0, Some((&clip, time)))
}

#[test]
fn each_interpolation_follows_the_specification() {
    let x_at = |time, interpolation, xs: &[f32]| {
        let values = Vec::from_iter(xs.iter().flat_map(|x| [*x, 0.0, 0.0]));
        transform_at(time, Property::Translation, interpolation, &values)
            .translation
            .x
    };
    let times = [0.0, 1.5, 3.0, 9.0];

    let steps = times.map(|time| x_at(time, Interpolation::Step, &[2.0, 6.0]));
    assert_eq!(steps, [2.0, 2.0, 6.0, 6.0]);
    assert_eq!(x_at(3.0 - 0.5e-6, Interpolation::Step, &[2.0, 6.0]), 6.0);
    let line = times.map(|time| x_at(time, Interpolation::Linear, &[2.0, 6.0]));
    assert_eq!(line, [2.0, 3.0, 6.0, 6.0]);

    // t^3 is 1 and 27 at the keys, with the slopes 3 and 27. The outer two slopes are not used.
    let cube = [99.0, 1.0, 3.0, 27.0, 27.0, 99.0];
    let curve = times.map(|time| x_at(time, Interpolation::Cubic, &cube));
    assert_eq!(curve, [1.0, 3.375, 27.0, 27.0]);
}

#[test]
fn a_rotation_takes_the_shorter_arc_at_an_even_pace() {
    let quarter = DQuat::from_rotation_z(FRAC_PI_2).as_quat();
    for end in [quarter, -quarter, quarter * 3.0] {
        let values = [[0.0, 0.0, 0.0, 1.0], end.to_array()].concat();
        let turned = transform_at(1.5, Property::Rotation, Interpolation::Linear, &values);
        assert!(turned.abs_diff_eq(DAffine3::from_rotation_z(FRAC_PI_8), 1e-6));
    }
}

#[test]
fn every_node_gets_a_name_of_its_own() {
    let mut rig = rig_of(&["arm", "", "arm", "arm#2"]);
    rig.make_names_unique();

    let names = Vec::from_iter(rig.nodes.iter().map(|node| node.name.as_str()));
    assert_eq!(names, ["arm", "node#1", "arm#2", "arm#2#3"]);
    assert_eq!(rig.find_node("arm#2"), Some(2));
}
