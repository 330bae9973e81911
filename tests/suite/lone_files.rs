//! Files that are opened by themselves, and known by their content.

use image::codecs::gif::GifEncoder;
use image::{Delay, Frame, Rgba, RgbaImage};
use serde_json::json;

use crate::harness::*;

fn middle_at(folder: &Folder, name: &str, time: f64) -> [u8; 3] {
    folder
        .run(&format!("{name} --time {time} --size 40x40 -o shot.png"))
        .exits(0);
    folder.picture("shot.png").middle()
}

#[test]
fn an_image_or_a_model_opens_under_any_name() {
    let folder = Folder::new();
    folder.paint("red.png", [2, 2], |_, _| opaque(RED));
    folder.rename("red.png", "red.apng");
    assert_eq!(middle_at(&folder, "red.apng", 0.0), RED);

    let header = "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\n";
    folder.write(
        "scan",
        format!("{header}property float z\nend_header\n0 0 0\n1 2 3\n"),
    );
    folder.run("scan --size 40x40 -o shot.png").exits(0);
    assert!(
        folder
            .picture("shot.png")
            .0
            .pixels()
            .any(|pixel| pixel[0] > 128)
    );
}

#[test]
fn an_fbx_model_opens_under_any_name_and_in_a_scene() {
    let folder = Folder::new();
    let square = r#"; FBX 7.4.0 project file
        Objects: {
            Geometry: 1, "Geometry::", "Mesh" {
                Vertices: *12 { a: -50,-50,0, 50,-50,0, 50,50,0, -50,50,0 }
                PolygonVertexIndex: *4 { a: 0,1,2,-4 }
            }
            Model: 2, "Model::Square", "Mesh" { }
            Material: 3, "Material::Glow", "" {
                ShadingModel: "lambert"
                Properties70: {
                    P: "DiffuseColor", "Color", "", "A", 0,0,0
                    P: "EmissiveColor", "Color", "", "A", 1,0,0
                }
            }
        }
        Connections: {
            C: "OO", 1, 2
            C: "OO", 3, 2
        }"#;
    folder.write("square.fbx", square);
    folder.write("square", square);
    folder.write(
        "a.ron",
        r#"Scene(objects: [Mesh(geometry: File("square"))])"#,
    );
    for name in ["square.fbx", "square", "a.ron"] {
        assert_eq!(middle_at(&folder, name, 0.0), RED, "{name}");
    }

    folder.write("cut.fbx", &square[..200]);
    folder.run("check cut.fbx").exits(3).says("cut off");
}

#[test]
fn an_animated_image_and_a_sheet_play() {
    let folder = Folder::new();
    let frames = [RED, GREEN].map(|color| {
        let pixels = RgbaImage::from_pixel(4, 4, Rgba(opaque(color)));
        Frame::from_parts(pixels, 0, 0, Delay::from_numer_denom_ms(500, 1))
    });
    let mut gif = Vec::new();
    GifEncoder::new(&mut gif).encode_frames(frames).unwrap();
    folder.write("a.gif", gif);

    folder.paint("q.png", [2, 1], |x, _| opaque([RED, GREEN][x as usize]));
    let frame = |x: u32| json!({"frame": {"x": x, "y": 0, "w": 1, "h": 1}, "duration": 500});
    let sheet = json!({"frames": {"a": frame(0), "b": frame(1)}, "meta": {"image": "q.png"}});
    folder.write("a.json", sheet.to_string());

    for name in ["a.gif", "a.json"] {
        let shown = [0.25, 0.75, 1.25].map(|time| middle_at(&folder, name, time));
        assert_eq!(shown, [RED, GREEN, RED], "{name}");
    }
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_remedy() {
    let folder = Folder::new();
    let files: [(&[u8], &str, &str); 7] = [
        (b"#usda 1.0\n", "USD", "glTF"),
        (
            b"\xef\xbb\xbf<?xml version=\"1.0\"?>\n<COLLADA/>",
            "COLLADA",
            "glTF",
        ),
        (b"<svg/>", "SVG", "PNG"),
        (b"\xabKTX 20\xbb\r\n\x1a\n", "KTX2", "PNG"),
        (b"DDS \x7c\0\0\0", "DDS", "PNG"),
        (b"<html>", "XML", "Starling"),
        (b"\x07\x08\0\0\0", "binary file", "a sprite sheet"),
    ];
    for (bytes, name, remedy) in files {
        folder.write("file", bytes);
        folder.run("check file").exits(3).says(name).says(remedy);
    }

    folder.write("s.plist", "<?xml version=\"1.0\"?><!DOCTYPE plist><plist/>");
    folder.write("a.ron", r#"Scene(atlases: {"s": Sheet("s.plist")})"#);
    folder.run("check a.ron").exits(3).says("Cocos plist");
}
