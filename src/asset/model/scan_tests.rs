//! Text clouds, PLY and STL as scanners and spreadsheets write them.

use super::*;
use crate::base::color::WHITE16;

const RED: Color16 = [65535, 0, 0, 65535];
const BLUE: Color16 = [0, 0, 65535, 65535];
const TWO_POINTS: [Vec3; 2] = [Vec3::new(1.0, 2.0, 3.0), Vec3::new(4.0, 5.0, 6.0)];

/// The model, and the messages of its warnings.
fn parse(name: &str, bytes: impl Into<Vec<u8>>) -> Result<(Model, Vec<String>)> {
    let files = Files::default();
    let model = Model::parse(&files, Path::new(name), bytes.into(), Content::Everything)?;
    let without_name = |own: Diagnostic| own.message.replace(&format!("{name}: "), "");
    let warnings = files.take_warnings().into_iter().map(without_name);
    Ok((model.checked()?, warnings.collect()))
}

fn cloud(text: &str) -> (Arc<Mesh>, Vec<String>) {
    let (model, warnings) = parse("a.csv", text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    (model.parts[0].mesh.clone(), warnings)
}

#[test]
fn a_tidy_table_gives_its_points_without_a_warning() {
    for text in [
        "id,x,y,z\n7,1,2,3\n8,4,5,6",
        "Z;y;X\r\n3;2;1\r\n6;5;4\r\n",
        ",x,y,z\n0,1,2,3\n1,4,5,6",
        "x,y,z,i\n1,2,3,\n4,5,6,9",
        "i\tx\ty\tz\n\t1\t2\t3\n\t4\t5\t6",
        "name,x,y,z\n\"oak, \"\"old\"\"\",1,2,3\nlot #4,4,5,6",
        "x y z label\n1 2 3 wall\n4 5 6 oak tree",
        "2024 survey\nNorthing,Easting,Elevation\nm,m,m\n2,1,3\n5,4,6",
        "Y [m] X [m] Z [m]\n2 1 3\n5 4 6",
        "# id x y z\n7 1 2 3\n8 4 5 6",
        "P1 1 2 3\nP2 4 5 6",
        "1\t\t2\t3\n4\t5\t\t6",
        "1, 2, 3 # first, of two\n4 5 6",
        "1,2,3,\n4,5,6",
        "1\n1 2 3\n1\n4 5 6",
        "x,y,z\n1,2,3\nx,y,z\n4,5,6",
    ] {
        let (mesh, warnings) = cloud(text);
        assert_eq!(mesh.positions, TWO_POINTS, "{text}");
        assert!(warnings.is_empty(), "{text}: {warnings:?}");
    }
}

#[test]
fn bad_rows_are_counted_in_one_warning() {
    for (text, expected) in [
        ("x y z\nnan 0 0\n1 2 3\n4 5 6", "1 bad row,"),
        ("P1 5 5 5\n1 2 3\n4 5 6", "1 bad row,"),
        ("n/a 0 0\n1 2 3\n1 2\n4 5 6\n1 2\n", "3 bad rows"),
        ("x,y,z,i\n1,,3,9\n1,2,3,9\n4,5,6,9", "y is empty"),
        ("1\t\t3\t9\n1\t2\t3\t9\n4\t5\t6\t9", "y is empty"),
        ("Scan of 12 5 2024\nz y x\n3 2 1\n6 5 4", "1 bad row,"),
        (
            "id,x,y,z\n1,1,2,3\n2,4,5,6\nTotal,5,7,9",
            "`Total` is no point",
        ),
        ("x,y,z\n#DIV/0!,0,0\n1,2,3\n4,5,6", "found `#DIV/0!`"),
        ("1 2 3\n#N/A 0 0\n4 5 6", "found `#N/A`"),
        ("x,y,z,red,green\n1,2,3,9,9\n4,5,6,9,9", "named `blue`"),
        ("# in x y z\n1 2 3 9\n4 5 6 9", "does not match"),
    ] {
        let (mesh, warnings) = cloud(text);
        assert_eq!(mesh.positions, TWO_POINTS, "{text}");
        assert!(
            matches!(&warnings[..], [only] if only.contains(expected)),
            "{text}: {warnings:?}"
        );
    }
}

#[test]
fn a_table_that_cannot_be_trusted_is_refused() {
    for (text, expected) in [
        ("x,y,z,i\n1,,3,40\n5,,7,80\n", "y is empty"),
        ("1,5 2,5 3,5\n", "decimal comma"),
        ("1;2;3\n1,5;2;3\n", "decimal comma"),
        ("1,2,3\n1,5,2,3\n", "decimal comma"),
        ("1 2 3\n−1 2 3\n", "typographic dash"),
        ("1,2,3\n4,5,", "cut off"),
        ("3\n1 2 3\n4 5 6\n", "cut off"),
    ] {
        let message = parse("a.pts", text).unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn a_table_keeps_its_colours() {
    for text in [
        "X,Y,Z,Color_R,Color_G,Color_B\n0,0,0,255,0,0",
        "blue,x,y,z,GREEN,label,Red\n0,0,0,0,0,oak,255",
        "x,y,z,c1,c2,c3\n0,0,0,255,0,0",
        "a title of just six words\n0 0 0 255 0 0",
        "Hall\nx y z r g b\nm m m - - -\n0 0 0 255 0 0",
        "0,0,0,,255,0,0",
        "0 0 0 255 0 0,",
        "0 0 0 255 0 0,checked",
    ] {
        assert_eq!(cloud(text).0.colors, [RED], "{text}");
    }

    let (mesh, warnings) = cloud("x,y,z,r,g,b\n0,0,0,255,0,0\n1,1,1,,,");
    assert_eq!(mesh.colors, [RED, WHITE16]);
    assert_eq!(warnings, ["white is used for 1 point without a colour"]);
}

#[test]
fn a_colour_under_unknown_names_is_warned_of() {
    for text in [
        "x y z Rot Grün Blau\n0 0 0 255 0 0",
        "x;y;z;Intensity;Rot;Grün;Blau\n0;0;0;7;0.5;0.25;0",
    ] {
        let (mesh, warnings) = cloud(text);
        assert!(mesh.colors.is_empty());
        assert!(
            matches!(&warnings[..], [only] if only.contains("`rot`, `grün` and `blau`")),
            "{text}: {warnings:?}"
        );
    }

    for text in [
        "x,y,z,Intensity,ReturnNumber,Classification\n0,0,0,200,1,2",
        "x,y,z,nx,ny,nz\n0,0,0,0,0,1",
        "x,y,z,heat,wind,rain\n0,0,0,-3,12.5,0",
    ] {
        assert_eq!(cloud(text).1, [""; 0], "{text}");
    }
}

#[test]
fn a_text_file_is_a_scene_or_a_cloud_by_its_content() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.txt");
    for (text, is_cloud) in [
        ("Scene(objects: [])", false),
        ("\u{feff}// 1 2 3\n(\nobjects: [])", false),
        ("/* a */ ()", false),
        ("()", false),
        ("#![enable(implicit_some)]\n()", false),
        ("//X Y Z\n1 2 3", true),
        ("X(m) Y(m) Z(m)\n1 2 3", true),
        ("Scene 4\n1 2 3", true),
        ("(c) the surveyor\n1 2 3", true),
    ] {
        std::fs::write(&path, text).unwrap();
        assert_eq!(is_model(&Files::default(), &path), is_cloud, "{text}");
    }
}

const XYZ_PROPERTIES: &str = "property float x\nproperty float y\nproperty float z";

#[test]
fn ply_keeps_coloured_edges_beside_faces_and_skips_bad_ones() {
    let text = format!(
        "ply\nformat ascii 1.0\nelement vertex 5\n{XYZ_PROPERTIES}
        element face 3\nproperty list uchar int vertex_indices
        element edge 3\nproperty int vertex1\nproperty int vertex2
        property uchar red\nproperty uchar green\nproperty uchar blue\nend_header
        0 0 0\n1 0 0\n0 1 0\n3 3 0\n-nan(ind) 0 0
        3 0 1 9\n3 0 1 2\n3 0 1 4
        2 4 0 255 0\n2 3 255 0 0\n3 0 0 0 255\n"
    );
    let (model, warnings) = parse("a.ply", text).unwrap();
    assert_eq!(warnings, ["left out 2 bad faces, left out 1 bad edge"]);
    assert_eq!(
        model.parts[0].mesh.positions,
        [Vec3::ZERO, Vec3::X, Vec3::Y]
    );

    let lines = &model.parts[1].mesh;
    let end = |at: &u32| (lines.positions[*at as usize], lines.colors[*at as usize]);
    let ends: Vec<_> = lines.indices.iter().map(end).collect();
    let far = Vec3::new(3.0, 3.0, 0.0);
    assert_eq!(
        ends,
        [(Vec3::Y, RED), (far, RED), (far, BLUE), (Vec3::ZERO, BLUE)]
    );
}

#[test]
fn ply_strips_lose_only_the_triangles_of_a_stray_index() {
    let text = format!(
        "ply\nformat ascii 1.0\nelement vertex 3\n{XYZ_PROPERTIES}
        element tristrips 1\nproperty list int int vertex_indices\nend_header
        0 0 0\n1 0 0\n0 1 0\n5 0 1 2 9 -1\n"
    );
    let (model, warnings) = parse("a.ply", text).unwrap();
    assert_eq!(model.parts[0].mesh.indices, [0, 1, 2]);
    assert_eq!(warnings, ["left out 1 bad face"]);
}

#[test]
fn ply_reads_64_bit_integers_and_splats() {
    let header = "ply\nformat binary_big_endian 1.0\nelement vertex 1\nproperty int64 x
        property uint64 y\nproperty int64 z\nproperty float f_dc_0\nproperty float f_dc_1
        property float f_dc_2\nproperty float opacity\nend_header\n";
    let position = [-1, 2, 3].map(i64::to_be_bytes);
    // The logit of a fifth.
    let splat = [1.7725, -1.7725, -9.0, 0.25_f32.ln()].map(f32::to_be_bytes);
    let bytes = [
        header.as_bytes(),
        position.as_flattened(),
        splat.as_flattened(),
    ]
    .concat();

    let (model, _) = parse("a.ply", bytes).unwrap();
    let mesh = &model.parts[0].mesh;
    assert_eq!(
        model.origin + mesh.positions[0].as_dvec3(),
        DVec3::new(-1.0, 2.0, 3.0)
    );
    assert_eq!(mesh.colors, [[65535, 0, 0, 13107]]);
}

/// A triangle for each pair of a first coordinate and the last two bytes.
fn binary_stl(comment: &[u8], triangles: &[(f32, u16)]) -> Vec<u8> {
    let mut bytes = comment.to_vec();
    bytes.resize(80, b' ');
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for &(x, attribute) in triangles {
        for vector in [Vec3::ZERO, Vec3::new(x, 0.0, 0.0), Vec3::X, Vec3::Y] {
            bytes.extend(vector.to_array().map(f32::to_le_bytes).as_flattened());
        }
        bytes.extend(attribute.to_le_bytes());
    }
    bytes
}

#[test]
fn stl_reads_both_conventions_of_colour() {
    let colors = |comment: &[u8], attributes: [u16; 2]| {
        let bytes = binary_stl(comment, &attributes.map(|bits| (0.0, bits)));
        let (model, _) = parse("a.stl", bytes).unwrap();
        let corners = model.parts[0].mesh.colors.iter();
        corners.copied().step_by(3).collect::<Vec<_>>()
    };

    let magics = b"COLOR=\x00\x00\xff\xff";
    assert_eq!(colors(magics, [0x001f, 0x8000]), [RED, BLUE]);
    assert_eq!(colors(magics, [0, 0]), [BLUE, BLUE]);
    assert_eq!(colors(b"", [0x801f, 0x001f]), [BLUE, WHITE16]);
    assert!(colors(b"", [0, 0x2020]).is_empty());
}

#[test]
fn stl_skips_a_bad_facet() {
    let binary = binary_stl(b"", &[(f32::NAN, 0x801f), (0.0, 0xfc00)]);
    let (model, warnings) = parse("a.stl", binary).unwrap();
    assert_eq!(model.parts[0].mesh.colors, [RED; 3]);
    assert_eq!(warnings, ["left out 1 bad face"]);

    let facet = |last: &str| format!("outer loop\nvertex 0 0 0\nvertex 1 0 0\n{last}\nendloop\n");
    let solid = |last: [&str; 3]| format!("solid\n{}endsolid", last.map(facet).concat());
    let (model, warnings) = parse("a.stl", solid(["", "vertex 0 1 0", "vertex 0 nan 0"])).unwrap();
    assert_eq!(
        model.parts[0].mesh.positions,
        [Vec3::ZERO, Vec3::X, Vec3::Y]
    );
    assert_eq!(warnings, ["left out 2 bad faces"]);

    let error = parse("a.stl", solid(["vertex 0 1,5 0"; 3])).unwrap_err();
    assert!(error.to_string().contains("decimal comma"));
}
