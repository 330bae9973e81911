//! Untidy OBJ and MTL files.

use std::fs;

use glam::{Vec2, Vec3, Vec4};
use image::{ImageEncoder, Rgb, RgbImage, Rgba, RgbaImage};
use tempfile::TempDir;

use super::*;
use crate::asset::image::Image;
use crate::asset::mesh::Mesh;
use crate::asset::model::Material;
use crate::asset::surface::Shading;
use crate::base::color::{self, WHITE16};
use crate::document::Up;

const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
const RED: Vec4 = Vec4::new(1.0, 0.0, 0.0, 1.0);

fn warnings(files: &Files) -> Vec<String> {
    files
        .take_warnings()
        .iter()
        .map(ToString::to_string)
        .collect()
}

/// The first part, and the warnings.
fn read(bytes: impl Into<Vec<u8>>, content: Content) -> Result<(Mesh, Vec<String>)> {
    let files = Files::default();
    let model = parse(&files, Source::decode("a.obj", bytes.into()), content)?.checked()?;
    Ok((Mesh::clone(&model.parts[0].mesh), warnings(&files)))
}

#[track_caller]
fn assert_one(warnings: &[String], expected: &str) {
    assert!(
        matches!(warnings, [only] if only.contains(expected)),
        "{warnings:?}"
    );
}

/// The mesh of three vertices and then `rest`, which must get one warning.
#[track_caller]
fn mended(rest: &str, expected: &str) -> Mesh {
    let (mesh, warnings) = read(format!("{VERTICES}{rest}"), Content::Everything).unwrap();
    assert_one(&warnings, expected);
    mesh
}

#[test]
fn bad_faces_are_left_out_and_counted() {
    let faces = "f 1 2\nf 1 2 9\nf 1 2 3\nf 0 1 2\nf 1 x 3\nf -4 1 2\nl 1\ncurv 0 1 1 2\n";
    let expected = "a.obj:4:1: warning: `f` needs at least 3 vertices; \
                    6 faces, lines or points are left out; 1 curve or surface is left out";
    let mesh = mended(faces, expected);
    assert_eq!(mesh.positions, [Vec3::ZERO, Vec3::X, Vec3::Y]);
    assert_eq!(mesh.elements(), 1);
}

#[test]
fn a_bad_vertex_takes_its_faces_and_shifts_no_other() {
    let rest = "v 1 nan 0\nv 1 1\nv 0 0 7\nf 1 2 4\nf 1 2 6\nf 1 2 3 5\n";
    let mesh = mended(rest, "2 vertices are left out");
    assert_eq!(mesh.positions, [Vec3::ZERO, Vec3::X, 7.0 * Vec3::Z]);

    let cloud = "v 1e99 0 0 0 1 0\nv 1 0 0 nan 0 0\nv 0 1 0 1 0 0\nf 1 2\n";
    let (points, warnings) = read(cloud, Content::Vertices).unwrap();
    assert_eq!(points.positions, [Vec3::X, Vec3::Y]);
    assert_eq!(points.colors, [WHITE16, [65535, 0, 0, 65535]]);
    assert_one(&warnings, "uses it; 1 vertex colour is left out\n");
}

#[test]
fn bad_or_missing_uvs_and_normals_are_mended() {
    let mesh = mended(
        "f 1/1/1 2/1/1 3/1/1\n",
        "1 face goes without UVs; 1 face gets computed normals",
    );
    assert_eq!(mesh.normals, [Vec3::Z; 3]);
    assert!(mesh.uvs[0].is_empty());

    let rest = "vt nan nan\nvt 1 1\nvn 1 -1.#IND 0\nf 1/1/1 2/2/1 3/2/1\n";
    let mesh = mended(rest, "1 UV is set to zero; 1 normal is computed anew");
    assert_eq!(mesh.uvs[0], [Vec2::Y, Vec2::X, Vec2::X]);
    assert_eq!(mesh.normals, [Vec3::Z; 3]);
}

#[test]
fn a_file_that_is_cut_off_or_all_flaws_is_refused() {
    for (rest, expected) in [
        ("f 1 2 3\nf 1 2", "cut off"),
        ("f 1 2 3\nv 1 2\0\0", "cut off"),
        ("f 1 2 3\nv 1 2 -", "cut off"),
        ("f 1 2 3\nv 0,5 0 0\n", "decimal comma"),
        ("f 1 2 4\n", "index 4 is out of range"),
        ("v nan 0 0\nf 1 2 4\n", "a finite number"),
        ("curv 0 1 1 2\n", "export the model as polygons"),
    ] {
        let error = read(format!("{VERTICES}{rest}"), Content::Everything).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_backslash_that_ends_a_name_joins_no_lines() {
    for name in [
        &b"g \x95\\"[..],
        b"o art\\",
        b"usemtl art\\",
        b"mtllib \x95\\",
    ] {
        let bytes = [VERTICES.as_bytes(), name, b"\nf 1 2 3\nf 3 \\\n2 1\n"].concat();
        assert_eq!(read(bytes, Content::Everything).unwrap().0.elements(), 2);
    }
}

/// A folder for `source/a.obj` and its side files.
struct Package(TempDir);

impl Package {
    fn new() -> Self {
        let package = Self(tempfile::tempdir().unwrap());
        for folder in ["source", "textures"] {
            fs::create_dir(package.path(folder)).unwrap();
        }
        package
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    /// The material of a triangle that follows `header`, and the warnings.
    fn load(&self, header: &str, mtl: &str) -> Result<(Material, Vec<String>)> {
        let path = self.path("source/a.obj");
        fs::write(&path, format!("{header}\n{VERTICES}f 1 2 3\n")).unwrap();
        fs::write(self.path("source/a.mtl"), mtl).unwrap();

        let files = Files::default();
        let model = Model::load(&files, &path, Content::Everything, Up::Y)?;
        Ok((model.materials(&files, &path)?.remove(0), warnings(&files)))
    }

    /// The material `m`, which must load without a warning.
    #[track_caller]
    fn material(&self, mtl: &str) -> Material {
        let (material, warnings) = self.load("mtllib a.mtl\nusemtl m", mtl).unwrap();
        assert!(warnings.is_empty(), "{warnings:?}");
        material
    }

    #[track_caller]
    fn first_texel(&self, statement: &str) -> [u8; 4] {
        let material = self.material(&format!("newmtl m\n{statement}\n"));
        *material.maps[0].image.levels[0]
            .bytes
            .first_chunk()
            .unwrap()
    }
}

#[test]
fn colours_are_read_as_their_exporter_meant() {
    let package = Package::new();
    for (mtl, expected) in [
        ("newmtl m\nKd 0.8 0.4 0.2", [204, 102, 51]),
        ("newmtl m\nKd 200 100 50", [200, 100, 50]),
        ("newmtl m\nKd 5 5 5\nnewmtl n\nKd 255 0 0", [5; 3]),
        (
            "# Blender 4.1.0 MTL File: 'None'\nnewmtl m\nKd 0.8 0.215861 0.051269",
            [231, 128, 64],
        ),
    ] {
        let linear = package.material(mtl).surface.color.truncate();
        assert_eq!(linear.to_array().map(color::encode_byte), expected, "{mtl}");
    }

    let constant = package.material("newmtl m\nillum 0");
    assert_eq!(constant.surface.shading, Shading::Unlit);
}

#[test]
fn nothing_is_dissolved_in_silence() {
    let package = Package::new();
    assert_eq!(package.material("newmtl m\nd 0").surface.color.w, 1.0);

    let (material, warnings) = package.load("usemtl m", "newmtl m\nd 0\nnewmtl n").unwrap();
    assert_eq!(material.surface.color.w, 0.0);
    assert_one(&warnings, "`m` invisible");
}

#[test]
fn a_bad_mtl_statement_is_left_out_unless_the_file_ends_in_it() {
    let package = Package::new();
    let mtl = "newmtl m\nNs nan\nKd 1 0 0\nd";
    let (material, warnings) = package.load("usemtl m", &format!("{mtl}\n")).unwrap();
    assert_eq!(material.surface.color, RED);
    assert_one(&warnings, "found `nan`; 2 statements are left out");

    let error = package.load("usemtl m", mtl).err().unwrap();
    assert!(error.to_string().contains("cut off"));
}

#[test]
fn materials_are_found_without_a_library_and_past_comments() {
    let package = Package::new();
    for (header, mtl) in [
        ("usemtl m", "newmtl m"),
        ("usemtl m", "newmtl m # red"),
        ("mtllib a.mtl # all\nusemtl m #red", "newmtl m"),
        ("usemtl m #2", "newmtl m\nnewmtl m #1\nnewmtl m #2"),
        ("usemtl m #b", "newmtl m #a\nnewmtl m #b"),
    ] {
        let (material, warnings) = package.load(header, &format!("{mtl}\nKd 1 0 0")).unwrap();
        assert_eq!(
            (material.surface.color, warnings),
            (RED, vec![]),
            "{header}"
        );
    }
}

#[test]
fn an_empty_library_is_a_warning_only_if_a_material_is_used() {
    let package = Package::new();
    let warnings = |header| package.load(header, "# Blender 3.4.1\n").unwrap().1;
    assert!(warnings("mtllib a.mtl").is_empty());
    assert_one(&warnings("mtllib a.mtl\nusemtl m"), "defines no material");
}

#[test]
fn a_texture_is_found_before_a_comment_and_in_a_sibling_folder() {
    let package = Package::new();
    for name in ["source/a.png", "source/map #2.png", "textures/b.png"] {
        let red = RgbImage::from_pixel(1, 1, Rgb([255, 0, 0]));
        red.save(package.path(name)).unwrap();
    }
    for name in ["a.png # diffuse", "a.png -s 1 1 #x", "map #2.png", "b.png"] {
        assert_eq!(
            package.first_texel(&format!("map_Kd {name}")),
            [255, 0, 0, 255]
        );
    }
}

#[test]
fn a_mask_gives_its_named_channel_or_else_alpha_or_luminance() {
    let package = Package::new();
    for (name, texel) in [("cyan", [0, 255, 255, 255]), ("clear", [10, 20, 30, 40])] {
        let image = RgbaImage::from_pixel(1, 1, Rgba(texel));
        image
            .save(package.path(&format!("source/{name}.png")))
            .unwrap();
    }

    for (arguments, expected) in [
        // (0.7152 + 0.0722) * 255
        ("cyan.png", 201),
        ("clear.png", 40),
        ("-imfchan r clear.png", 10),
        ("-imfchan g clear.png", 20),
        ("-imfchan b clear.png", 30),
        ("-imfchan m cyan.png", 255),
        // 2.126 + 14.304 + 2.166
        ("-imfchan l clear.png", 19),
    ] {
        let [coverage, ..] = package.first_texel(&format!("map_d {arguments}"));
        assert_eq!(coverage, expected, "{arguments}");
    }
}

#[test]
fn exif_turns_a_sprite_and_not_a_texture_under_uvs() {
    /// A TIFF header, and a directory whose one entry is orientation 3.
    const HALF_TURN: &[u8] = b"MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x03\0\0\0\0\0\0";

    let package = Package::new();
    let path = package.path("source/a.png");
    let mut encoder = image::codecs::png::PngEncoder::new(fs::File::create(&path).unwrap());
    encoder.set_exif_metadata(HALF_TURN.to_vec()).unwrap();
    let red_then_blue = [255, 0, 0, 0, 0, 255];
    encoder
        .write_image(&red_then_blue, 2, 1, image::ExtendedColorType::Rgb8)
        .unwrap();

    assert_eq!(package.first_texel("map_Kd a.png"), [255, 0, 0, 255]);
    let sprite = Image::load(&Files::default(), &path).unwrap();
    assert_eq!(sprite.pixels.as_bytes()[..3], [0, 0, 255]);
}
