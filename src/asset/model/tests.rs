use glam::{DVec3, Vec2, Vec3};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::asset::surface::{Blend, Role, Shading};
use crate::base::color::WHITE16;
use crate::base::mutate;

const RED: Color16 = [65535, 0, 0, 65535];

fn parse(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Model> {
    let files = Files::default();
    Model::parse(&files, Path::new(name), bytes.into(), Content::Everything)?.checked()
}

fn mesh(name: &str, bytes: impl Into<Vec<u8>>) -> Arc<Mesh> {
    parse(name, bytes).unwrap().parts[0].mesh.clone()
}

/// Returns the whole message.
#[track_caller]
fn assert_refused(name: &str, bytes: impl Into<Vec<u8>>, expected: &str) -> String {
    let message = parse(name, bytes).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
    message
}

/// Signed, as seen from +Z.
fn area(mesh: &Mesh) -> f64 {
    mesh.triangles()
        .iter()
        .map(|triangle| mesh.corners(*triangle))
        .map(|[a, b, c]| (b - a).cross(c - a).z / 2.0)
        .sum()
}

const OBJ: &str = r"mtllib a.mtl
v 0 0 0 1 0 0
v 1 0 0
v 1 \
1 0
v 0 1 0 # corner
vt 0.25 0.25
vn 0 0 2
s 1
usemtl a b
f -4/1/1 -3/1/1 -2/1/1 -1/1/1
l 1 2 3
p 4
";

const PLY: &str = "ply
format ascii 1.0
element vertex 4
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
element tristrips 1
property list int int vertex_indices
end_header
0 0 0 255 0 0
1 0 0 0 0 0
0 1 0 0 0 0
1 1 0 0 0 0
5 0 1 2 3 -1
";

const STL: &str = "solid a
facet normal 0 0 0
outer loop
vertex 0 0 0
vertex 2 0 0
vertex 0 1 0
endloop
endfacet
endsolid a
";

const XYZ: &str = "X,Y,Z,R,G,B
665187.5,5648349.125,241,255,0,0
665187.5,5648349.375,241,0,0,255
";

#[test]
fn obj_reads_every_kind_of_element() {
    let model = parse("a.obj", OBJ).unwrap();
    let kinds: Vec<_> = model
        .parts
        .iter()
        .map(|part| (part.mesh.topology, part.mesh.elements()))
        .collect();
    assert_eq!(
        kinds,
        [
            (Topology::Triangles, 2),
            (Topology::Lines, 2),
            (Topology::Points, 1)
        ]
    );

    let faces = &model.parts[0].mesh;
    assert_eq!(area(faces), 1.0);
    assert_eq!(faces.uvs[0][0], Vec2::new(0.25, 0.75));
    assert_eq!(faces.normals[0], Vec3::Z);
    assert_eq!(faces.colors[..2], [RED, WHITE16]);
    assert_eq!(model.materials[0].name, "a b");
}

#[test]
fn obj_indices_count_across_the_chunks_of_a_large_file() {
    let text: String = (0..60_000)
        .map(|n| format!("v {n} 0 0\nv {n}.5 0 0\nv {n} 4 0\nf -3 -2 {}\n", 3 * n + 3))
        .collect();
    assert_eq!(area(&mesh("a.obj", text.clone())), 60_000.0);

    let files = Files::default();
    let bytes = (text + "f 1 2 180001").into_bytes();
    let model = Model::parse(&files, Path::new("a.obj"), bytes, Content::Everything).unwrap();
    assert_eq!(area(&model.parts[0].mesh), 60_000.0);

    let expected = "a.obj:240001:7: warning: index 180001 is out of range";
    assert!(files.take_warnings()[0].to_string().starts_with(expected));
}

#[test]
fn a_large_obj_is_the_same_in_pieces_as_whole() {
    let face = |n: u32| {
        let [a, b, c] = [1, 2, 3].map(|corner| 3 * n + corner);
        format!("v {n} 0 0\nv {n}.5 0 0\nv {n} 4 0\nf {a} {b} {c}\n")
    };
    let text: String = (0..60_000).map(face).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.obj");
    let files = Files::watched();
    let in_pieces = || obj::parse_in_pieces(&files, &path, Content::Everything);

    std::fs::write(&path, &text).unwrap();
    let model = in_pieces().unwrap().unwrap();
    assert!(model.parts[0].mesh.positions == mesh("a.obj", text.clone()).positions);

    std::fs::write(&path, &text).unwrap();
    assert!(
        files.finish_load(true)[0].is_current(),
        "the same bytes are no change"
    );

    for odd in ["f -1 -2 -3", "f 1 2 \\\r\n3", "f 1 2 999999", "v x"] {
        std::fs::write(&path, text.clone() + odd).unwrap();
        assert!(in_pieces().is_none(), "{odd}");
    }
}

#[test]
fn obj_smoothing_groups_decide_the_missing_normals() {
    let normal_at_ridge = |right: &str, left: &str| {
        let vertices = "v 0 0 1\nv 0 1 1\nv 1 0 0\nv -1 0 0";
        let roof = format!("{vertices}\n{right}\nf 1 3 2\n{left}\nf 1 2 4\n");
        mesh("a.obj", roof).normals[0]
    };
    assert!(normal_at_ridge("s 1", "s 1").abs_diff_eq(Vec3::Z, 1e-6));

    let right_slope = Vec3::new(1.0, 0.0, 1.0).normalize();
    for (right, left) in [("s 1", "s 2"), ("s off", ""), ("", "")] {
        let normal = normal_at_ridge(right, left);
        assert!(normal.abs_diff_eq(right_slope, 1e-6), "{right:?} {left:?}");
    }
}

#[test]
fn mtl_copes_with_what_exporters_write() {
    let mtl = r"newmtl a b
        Kd 0 0 0
        Tr 1
        Ks 1 1 1
        Ns 0
        map_Kd -s 2 2 C:\art\my map.png
        bump my map.png -bm 0.5
        map_Ke gone.png
    ";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.obj");
    std::fs::write(&path, OBJ).unwrap();
    std::fs::write(folder.path().join("a.mtl"), mtl).unwrap();
    image::GrayImage::new(2, 2)
        .save(folder.path().join("my map.png"))
        .unwrap();

    let files = Files::default();
    let model = Model::load(&files, &path, Content::Everything, Up::Y).unwrap();
    let Material { surface, maps } = &model.materials(&files, &path).unwrap()[0];

    assert_eq!(surface.color, glam::Vec4::ONE);
    assert_eq!(surface.blend, Blend::Opaque);
    assert_eq!(surface.emissive, Vec3::ZERO);
    assert!(matches!(
        surface.shading,
        Shading::Phong {
            specular: Vec3::ZERO,
            ..
        }
    ));

    let strengths: Vec<_> = maps.iter().map(|map| (map.role, map.strength[0])).collect();
    assert_eq!(strengths, [(Role::Color, 1.0), (Role::Height, 0.01)]);
    let bottom_right = maps[0].transform.transform_point2(Vec2::ONE);
    assert_eq!(bottom_right, Vec2::new(2.0, 1.0));
    assert!(files.take_warnings()[0].message.contains("gone.png"));
}

/// A triangle of area 3, which declares `count` vertices.
fn binary_ply(order: &str, count: u64) -> Vec<u8> {
    let header = format!(
        "ply\r\n\
         format binary_{order}_endian 1.0\r\n\
         element vertex {count}\r\n\
         property double x\r\n\
         property double y\r\n\
         property double z\r\n\
         element face 1\r\n\
         property list uchar uchar vertex_index\r\n\
         end_header\r\n"
    );
    let to_bytes = match order {
        "big" => f64::to_be_bytes,
        _ => f64::to_le_bytes,
    };
    let vertices = [0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 3.0, 0.0].map(to_bytes);
    let face = [3, 0, 1, 2];
    [header.as_bytes(), vertices.as_flattened(), &face].concat()
}

#[test]
fn ply_reads_text_both_byte_orders_and_strips() {
    let strip = mesh("a.ply", PLY);
    assert_eq!(area(&strip), 1.0);
    assert_eq!(strip.colors[0], RED);

    for order in ["big", "little"] {
        assert_eq!(area(&mesh("a.ply", binary_ply(order, 3))), 3.0, "{order}");
    }
}

#[test]
fn ply_colours_take_their_range_from_the_whole_file() {
    // The point that is not finite is left out.
    let colors = |number_type: &str, first: &str, second: &str| {
        let text = format!(
            "ply
            format ascii 1.0
            element vertex 3
            property float x
            property float y
            property float z
            property {number_type} red
            property {number_type} green
            property {number_type} blue
            property {number_type} alpha
            end_header
            nan 0 0 0 0 0 0
            0 0 0 {first}
            1 0 0 {second}
            "
        );
        mesh("a.ply", text).colors.clone()
    };

    assert_eq!(colors("float", "1.0001 1 1 1", "1 1 1 1"), [WHITE16; 2]);
    assert_eq!(
        colors("float", "255 0 0 255", "1 0 0 51"),
        [RED, [20, 0, 0, 13107]]
    );
    assert_eq!(colors("uchar", "255 0 0 0", "0 0 0 0")[0], RED);
}

#[test]
fn ply_faces_keep_their_own_textures() {
    let strips = "element tristrips 1\nproperty list int int vertex_indices";
    let faces = "element face 2
        property list uchar int vertex_indices
        property int texnumber
        comment TextureFile a.png
        comment TextureFile b.png";
    let text = PLY
        .replace(strips, faces)
        .replace("5 0 1 2 3 -1", "3 0 1 2 1\n3 1 3 2 0");

    let parts = parse("a.ply", text).unwrap().parts;
    assert_eq!(parts.len(), 2);
    for (material, first_x) in [(0, 1.0), (1, 0.0)] {
        let part = &parts[material];
        assert_eq!(part.material, material);
        assert_eq!(part.mesh.positions[0].x, first_x);
        assert_eq!(part.mesh.elements(), 1);
    }
}

#[test]
fn xyz_finds_its_colour_columns() {
    for text in [
        "0 0 0 255 0 0 0.3",
        "0 0 0 255 0 0 128",
        "0 0 0 0.3 255 0 0 0.6 0 0.8",
        "0 0 0 65535 0 0",
        "1\n0 0 0 9 255 0 0",
        "//X Y Z Intensity R G B\n0 0 0 9 255 0 0",
        "# a remark of just six words\n0 0 0 255 0 0",
        "# east north up R G B\n0 0 0 255 0 0",
    ] {
        assert_eq!(mesh("a.xyz", text).colors, [RED], "{text}");
    }

    for header in [
        "# X Y Z class return source",
        "east north up class return source",
    ] {
        let cloud = mesh("a.xyz", format!("{header}\n0 0 0 255 0 0"));
        assert!(cloud.colors.is_empty(), "{header}");
    }
}

/// One triangle that faces +Z, in a file that declares `count`.
fn binary_stl(count: u32) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid, but binary").into_bytes();
    bytes.extend(count.to_le_bytes());

    let unset_normal = Vec3::ZERO;
    for vector in [unset_normal, Vec3::ZERO, 2.0 * Vec3::X, Vec3::Y] {
        bytes.extend(vector.to_array().map(f32::to_le_bytes).as_flattened());
    }
    bytes.extend([0, 0]);
    bytes
}

#[test]
fn stl_reads_several_solids_and_binary_that_looks_like_text() {
    let three_solids = format!("{STL}solid empty\nendsolid\n{STL}");
    assert_eq!(area(&mesh("a.stl", three_solids)), 2.0);

    for declared in [1, 0] {
        assert_eq!(mesh("a.STL", binary_stl(declared)).normals, [Vec3::Z; 3]);
    }
}

#[test]
fn a_cloud_far_from_zero_keeps_its_precision() {
    let model = parse("a.xyz", XYZ).unwrap();
    assert_eq!(model.origin, DVec3::new(665187.5, 5648349.25, 241.0));
    assert_eq!(model.parts[0].mesh.positions[1], Vec3::Y * 0.125);
    assert_eq!(model.parts[0].mesh.colors[1], [0, 0, 65535, 65535]);
    assert!(
        mesh("a.xyz", "0 0 0 0.6 0.8 0\n").colors.is_empty(),
        "these are normals"
    );
}

/// glTF's codes for a component type and a mode.
const UNSIGNED_BYTE: u32 = 5121;
const TRIANGLE_FAN: u32 = 6;

/// A unit square as a fan, from quantized and interleaved positions, with one changed by a sparse
/// accessor.
fn gltf(change: impl FnOnce(&mut Value)) -> String {
    use base64::Engine;

    // Each position is followed by a byte that is no part of it.
    let positions = [[0, 0, 0, 9], [1, 0, 0, 9], [7, 7, 7, 9], [0, 1, 0, 9]];
    let sparse_index_and_value = [2, 1, 1, 0];
    let bytes = [positions.as_flattened(), &sparse_index_and_value].concat();
    let encoded = base64::engine::general_purpose::STANDARD.encode(bytes);
    let uri = format!("data:application/octet-stream;base64,{encoded}");

    let mut document = json!({
        "asset": {"version": "2.0"},
        "extensionsRequired": ["KHR_mesh_quantization"],
        "scene": 1,
        "scenes": [{}, {"nodes": [0]}],
        "nodes": [{"scale": [-2, 1, 1], "children": [1]}, {"mesh": 0, "translation": [1, 0, 0]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": TRIANGLE_FAN}]}],
        "accessors": [{
            "bufferView": 0, "componentType": UNSIGNED_BYTE, "count": 4, "type": "VEC3",
            "sparse": {
                "count": 1,
                "indices": {"bufferView": 1, "componentType": UNSIGNED_BYTE},
                "values": {"bufferView": 1, "byteOffset": 1},
            },
        }],
        "bufferViews": [
            {"buffer": 0, "byteLength": 16, "byteStride": 4},
            {"buffer": 0, "byteOffset": 16, "byteLength": 4},
        ],
        "buffers": [{"byteLength": 20, "uri": uri}],
    });
    change(&mut document);
    document.to_string()
}

fn glb(json: &str) -> Vec<u8> {
    let json = format!("{json:width$}", width = json.len().next_multiple_of(4));
    let version = 2;
    let chunk_length = json.len() as u32;
    let file_length = 20 + chunk_length;

    let words = [version, file_length, chunk_length].map(u32::to_le_bytes);
    [b"glTF", words.as_flattened(), b"JSON", json.as_bytes()].concat()
}

#[test]
fn gltf_places_nodes_and_keeps_the_front_under_a_mirror() {
    let text = gltf(|_| {});
    for square in [
        mesh("a.gltf", text.clone()),
        mesh("misnamed.obj", glb(&text)),
    ] {
        assert_eq!(area(&square), 2.0);
        assert_eq!(square.normals[0], Vec3::Z);

        let bounds = Bounds::of(&square.positions);
        assert_eq!(bounds.min, DVec3::new(-4.0, 0.0, 0.0));
        assert_eq!(bounds.max, DVec3::new(-2.0, 1.0, 0.0));
    }

    // Points; lines, their loop and their strip; triangles, their strip and their fan.
    for (mode, elements) in [4, 2, 4, 3, 1, 2, 2].into_iter().enumerate() {
        let text = gltf(|file| file["meshes"][0]["primitives"][0]["mode"] = mode.into());
        assert_eq!(mesh("a.gltf", text).elements(), elements, "mode {mode}");
    }
}

#[test]
fn gltf_rests_in_its_default_morph_and_on_its_joints() {
    let morphed = gltf(|file| {
        file["meshes"][0]["weights"] = json!([0.5]);
        file["meshes"][0]["primitives"][0]["targets"] = json!([{"POSITION": 0}]);
    });
    assert_eq!(area(&mesh("a.gltf", morphed)), 2.0 * 1.5 * 1.5);

    let skinned = gltf(|file| {
        let all_joint_0 = json!({"componentType": UNSIGNED_BYTE, "count": 4, "type": "VEC4"});
        let mut weights = all_joint_0.clone();
        weights["bufferView"] = json!(0);
        file["accessors"] = json!([file["accessors"][0], all_joint_0, weights]);
        file["meshes"][0]["primitives"][0]["attributes"] =
            json!({"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2});
        file["nodes"] =
            json!([{"scale": [9, 9, 9], "mesh": 0, "skin": 0}, {"translation": [0, 5, 0]}]);
        file["scenes"][1]["nodes"] = json!([0, 1]);
        file["skins"] = json!([{"joints": [1]}]);
    });
    let bounds = Bounds::of(&mesh("a.gltf", skinned.clone()).positions);
    assert!(bounds.max.abs_diff_eq(DVec3::new(1.0, 6.0, 0.0), 1e-6));

    let lost_joint = skinned.replace(r#""joints":[1]"#, r#""joints":[7]"#);
    assert_refused("a.gltf", lost_joint, "node 7 is out of range");
}

#[test]
fn a_damaged_ply_or_stl_is_refused_by_name() {
    let boastful = binary_ply("big", 4_000_000_000);
    assert_refused("a.ply", boastful, "too short for 4000000000 of `vertex`");

    let surplus = format!("{PLY}1 2");
    assert_refused("a.ply", surplus, "more numbers than its header declares");

    let expected = "declares 4294967295 triangles, and holds 1";
    assert_refused("a.stl", binary_stl(u32::MAX), expected);
    assert_refused("a.stl", &STL[..60], "a.stl:5");
}

#[test]
fn a_damaged_obj_or_xyz_is_refused_by_name() {
    let expected = "a.obj:2:7: error: index -2 is out of range";
    assert_refused("a.obj", "v 0 0 0\nf 1 1 -2", expected);
    assert_refused("a.obj", "v 0 0 nan", "expected a finite number");

    let expected = "a.xyz:2:1: error: expected 3 numbers, found 2";
    assert_refused("a.xyz", "1 2 3\n1 2", expected);
}

#[test]
fn a_damaged_gltf_is_refused_by_name() {
    let boastful = gltf(|file| file["accessors"][0]["count"] = json!(1 << 26));
    assert_refused("a.gltf", boastful, "too short for 67108864 elements");

    let own_grandchild = gltf(|file| file["nodes"][1]["children"] = json!([0]));
    assert_refused("a.gltf", own_grandchild, "cycle");

    let basis = "KHR_texture_basisu";
    let compressed = gltf(|file| file["extensionsRequired"] = json!([basis]));
    assert_refused("a.gltf", compressed, basis);

    assert_refused("a.glb", &glb(&gltf(|_| {}))[..99], "cut off");
}

/// A sound file of each kind, with its name.
fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let text = gltf(|_| {});
    vec![
        ("a.obj", OBJ.into()),
        ("a.ply", PLY.into()),
        ("a.ply", binary_ply("big", 3)),
        ("a.ply", binary_ply("little", 3)),
        ("a.stl", STL.into()),
        ("a.stl", binary_stl(1)),
        ("a.xyz", XYZ.into()),
        ("a.fbx", fbx::text_sample().into()),
        ("a.fbx", fbx::binary_sample()),
        ("a.glb", glb(&text)),
        ("a.gltf", text.into()),
    ]
}

proptest! {
    #![proptest_config(mutate::seeded(4000))]

    #[test]
    fn a_damaged_file_is_refused_or_sound(
        (name, bytes) in prop::sample::select(samples()),
        mutation in mutate::any(),
    ) {
        let Ok(model) = parse(name, mutation.apply_to(&bytes)) else {
            return Ok(());
        };

        for Part { mesh, .. } in &model.parts {
            let count = mesh.positions.len();
            prop_assert!(mesh.indices.iter().all(|index| (*index as usize) < count));
            for length in [mesh.uvs[0].len(), mesh.colors.len(), mesh.normals.len()] {
                prop_assert!(length == 0 || length == count);
            }
            if mesh.topology == Topology::Triangles {
                prop_assert_eq!(mesh.normals.len(), count);
            }
        }
    }
}
