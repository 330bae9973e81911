//! `--watch`, through every way of saving.

use std::fs::{self, File};
use std::thread::sleep;
use std::time::Duration;

use crate::harness::*;

const YELLOW: [u8; 3] = [255, 255, 0];
const CYAN: [u8; 3] = [0, 255, 255];

/// A run of `--watch` that keeps `out.png` up to date.
struct Watched<'a> {
    running: Background,
    folder: &'a Folder,
}

impl<'a> Watched<'a> {
    fn start(folder: &'a Folder, arguments: &str) -> Self {
        let arguments = format!("{arguments} --watch --size 8x8 --msaa 1 -o out.png");
        let running = Background::start(&mut folder.command(&arguments));
        Self { running, folder }
    }

    fn shown(&self) -> [u8; 3] {
        self.folder.picture("out.png").middle()
    }

    #[track_caller]
    fn comes_to_show(&self, color: [u8; 3]) {
        wait_until(&format!("it shows {color:?}"), || {
            self.folder.path("out.png").exists() && self.shown() == color
        });
    }

    #[cfg(target_os = "linux")]
    fn resident_kib(&self) -> i64 {
        let path = format!("/proc/{}/status", self.running.child.id());
        let status = fs::read_to_string(path).unwrap();

        let (_, rest) = status.split_once("VmRSS:").unwrap();
        let number = rest.split_whitespace().next().unwrap();
        number.parse().unwrap()
    }
}

/// What editors and other tools do to a file when they save it.
#[derive(Clone, Copy)]
enum WayOfSaving {
    InPlace,
    ByRename,
    EmptiedFirst,
    DeletedFirst,
    TwiceInARow,
    KeepingTheTimeStamp,
}

impl WayOfSaving {
    const ALL: [Self; 6] = [
        Self::InPlace,
        Self::ByRename,
        Self::EmptiedFirst,
        Self::DeletedFirst,
        Self::TwiceInARow,
        Self::KeepingTheTimeStamp,
    ];

    /// Makes `text` the contents of `a.ron`. The pauses are the editors' own.
    fn save(self, folder: &Folder, text: &str) {
        let path = folder.path("a.ron");

        match self {
            Self::InPlace => folder.write("a.ron", text),
            Self::ByRename => {
                folder.write("a.tmp", text);
                folder.rename("a.tmp", "a.ron");
            }
            Self::EmptiedFirst => {
                folder.write("a.ron", "");
                sleep(Duration::from_millis(120));
                folder.write("a.ron", text);
            }
            Self::DeletedFirst => {
                fs::remove_file(path).unwrap();
                sleep(Duration::from_millis(30));
                folder.write("a.ron", text);
            }
            Self::TwiceInARow => {
                folder.write("a.ron", filled(WHITE));
                folder.write("a.ron", text);
            }
            Self::KeepingTheTimeStamp => {
                let modified = path.metadata().unwrap().modified().unwrap();
                folder.write("a.ron", text);

                let file = File::options().write(true).open(path).unwrap();
                file.set_modified(modified).unwrap();
            }
        }
    }
}

#[test]
fn every_way_of_saving_shows_and_the_last_save_wins() {
    let folder = Folder::with(filled(BLACK));
    let watched = Watched::start(&folder, "a.ron");
    watched.comes_to_show(BLACK);

    for (way, red) in WayOfSaving::ALL.repeat(3).into_iter().zip(1..) {
        way.save(&folder, &filled([red, 0, 0]));
        watched.comes_to_show([red, 0, 0]);
    }

    let lines = watched.running.stderr.lock().unwrap();
    let has_error = lines.iter().any(|line| line.contains("error"));
    assert!(!has_error, "a save in progress is no error: {lines:?}");
}

#[cfg(unix)]
#[test]
fn a_link_its_target_and_a_swapped_folder_are_followed() {
    use std::os::unix::fs::symlink;

    let folder = Folder::new();
    folder.write("top/one/a.ron", filled(RED));
    symlink("top/one/a.ron", folder.path("link.ron")).unwrap();
    let watched = Watched::start(&folder, "link.ron");
    watched.comes_to_show(RED);

    // The target is saved.
    folder.write("top/one/a.ron", filled(GREEN));
    watched.comes_to_show(GREEN);

    // A folder above it is swapped for another.
    folder.write("next/one/a.ron", filled(BLUE));
    folder.rename("top", "old");
    folder.rename("next", "top");
    watched.comes_to_show(BLUE);

    // That folder is deleted and made anew.
    fs::remove_dir_all(folder.path("top")).unwrap();
    folder.write("top/one/a.ron", filled(WHITE));
    watched.comes_to_show(WHITE);

    // The link is pointed elsewhere.
    fs::remove_file(folder.path("link.ron")).unwrap();
    symlink("old/one/a.ron", folder.path("link.ron")).unwrap();
    watched.comes_to_show(GREEN);
}

/// Windows lets nobody delete it.
#[cfg(unix)]
#[test]
fn the_working_folder_may_be_deleted_and_made_anew() {
    let folder = Folder::new();
    folder.write("fx/a.ron", filled(RED));

    let mut command = folder.command("a.ron --watch --size 8x8 -o ../out.png");
    let watched = Watched {
        running: Background::start(command.current_dir(folder.path("fx"))),
        folder: &folder,
    };
    watched.comes_to_show(RED);

    fs::remove_dir_all(folder.path("fx")).unwrap();
    watched.running.wait_for("cannot find a.ron");

    folder.write("fx/a.ron", filled(GREEN));
    watched.comes_to_show(GREEN);
}

#[test]
fn a_file_is_seen_to_be_replaced_by_one_of_the_same_length_and_time() {
    let folder = Folder::with(scene(FLAT, r#"Billboard(sprite: Image("a.bmp"))"#));
    let long_ago = std::time::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    let replace_image = |color| {
        folder.paint("new.bmp", [1, 1], |_, _| opaque(color));
        let file = File::options().write(true).open(folder.path("new.bmp"));
        file.unwrap().set_modified(long_ago).unwrap();
        folder.rename("new.bmp", "a.bmp");
    };

    replace_image(RED);
    let watched = Watched::start(&folder, "a.ron");
    watched.comes_to_show(RED);

    for color in [GREEN, BLUE, WHITE] {
        replace_image(color);
        watched.comes_to_show(color);
    }
}

#[cfg(windows)]
#[test]
fn a_file_that_another_program_holds_is_read_once_it_is_let_go() {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_NOTHING: u32 = 0;

    let folder = Folder::with(scene(FLAT, r#"Billboard(sprite: Image("a.png"))"#));
    folder.paint("a.png", [1, 1], |_, _| opaque(GREEN));
    let mut options = File::options();
    options.read(true).share_mode(SHARE_NOTHING);
    let held = options.open(folder.path("a.png")).unwrap();

    let watched = Watched::start(&folder, "a.ron");
    watched.running.wait_for("cannot be read");

    drop(held);
    watched.comes_to_show(GREEN);
}

#[test]
fn files_and_folders_that_do_not_exist_yet_are_waited_for() {
    let folder = Folder::new();
    let watched = Watched::start(&folder, "a.ron");
    watched.running.wait_for("cannot find a.ron");

    let billboard = r#"Billboard(sprite: Image("art/new/a.png"))"#;
    folder.write("a.ron", scene(FLAT, billboard));
    watched.running.wait_for("cannot find art/new/a.png");

    fs::create_dir_all(folder.path("art/new")).unwrap();
    folder.paint("art/new/a.png", [1, 1], |_, _| opaque(GREEN));
    watched.comes_to_show(GREEN);
}

#[test]
fn a_break_keeps_the_last_good_picture_until_it_is_mended() {
    let billboard = r#"Billboard(sprite: Image("a.png"), shader: Shader(fragment: "a.frag"))"#;
    let shader = "#include \"b.glsl\"\nvec4 shade(Fragment f) { return f.color * TINT; }";
    let folder = Folder::with(scene(FLAT, billboard));
    folder.paint("a.png", [1, 1], |_, _| opaque(WHITE));
    folder.write("a.frag", shader);
    folder.write("b.glsl", "const vec4 TINT = vec4(1);");

    let watched = Watched::start(&folder, "a.ron");
    watched.comes_to_show(WHITE);
    let break_file = |name: &str, error: &str| {
        folder.write(name, "broken!");
        watched.running.wait_for(error);
    };

    break_file("b.glsl", "b.glsl:1:");
    assert_eq!(watched.shown(), WHITE);
    folder.write("b.glsl", "const vec4 TINT = vec4(1, 1, 0, 1);");
    watched.comes_to_show(YELLOW);

    break_file("a.png", "a.png: this is not an image");
    assert_eq!(watched.shown(), YELLOW);
    folder.paint("a.png", [1, 1], |_, _| opaque(CYAN));
    watched.comes_to_show(GREEN);

    break_file("a.ron", "a.ron:1:");
    assert_eq!(watched.shown(), GREEN);
    let darker = billboard.replace("Billboard(", r##"Billboard(color: "#008000", "##);
    folder.write("a.ron", scene(FLAT, &darker));
    watched.comes_to_show([0, 128, 0]);
}

#[test]
fn each_save_gives_a_new_line_of_picks() {
    let named = |name: &str| scene(FLAT, &format!(r#"Billboard(name: "{name}")"#));
    let folder = Folder::with(named("first"));
    let watched = Watched::start(&folder, "a.ron --pick 4,4");
    assert!(watched.running.next_line().contains("first"));

    WayOfSaving::ByRename.save(&folder, &named("second"));
    assert!(watched.running.next_line().contains("second"));
}

#[test]
fn side_files_and_built_in_shaders_reload_too() {
    let unlit = format!("{FLAT}, lights: []");
    let triangle = "mtllib a.mtl\nusemtl m\nv -2 -1 0\nv 2 -1 0\nv 0 2 0\nf 1 2 3\n";
    let folder = Folder::with(scene(&unlit, r#"Mesh(geometry: File("a.obj"))"#));
    folder.write("a.obj", triangle);
    fs::create_dir(folder.path("mine")).unwrap();

    let watched = Watched::start(&folder, "a.ron --shader-dir mine");
    watched.comes_to_show(BLACK);

    folder.write("a.mtl", "newmtl m\nKe 1 0 0\n");
    watched.comes_to_show(RED);

    let all_blue = "out vec4 result;\nvoid main() { result = vec4(0, 0, 1, 1); }";
    folder.write("mine/output.frag", all_blue);
    watched.comes_to_show(BLUE);
}

#[cfg(target_os = "linux")]
#[test]
fn memory_is_flat_over_a_thousand_reloads() {
    const WARM_UP_RELOADS: u32 = 200;
    const MAX_GROWTH_KIB: i64 = 8 * 1024;

    let folder = Folder::with("()");
    let watched = Watched::start(&folder, "a.ron");
    watched.running.wait_for("up to date");

    let mut early = 0;
    for reload in 0..1000 {
        // Were they kept, each mesh and label would leave more than 200 KiB behind.
        let radius = reload + 1;
        let mut objects = format!(
            r#"Mesh(geometry: Sphere(radius: {radius}, segments: 64)),
            Billboard(sprite: Text("reload {reload}"))"#
        );

        let is_bad = reload % 3 == 1;
        if is_bad {
            objects += ", Oops";
        }
        WayOfSaving::ByRename.save(&folder, &scene(FLAT, &objects));
        let answer = if is_bad { "error" } else { "up to date" };
        watched.running.wait_for(answer);

        if reload == WARM_UP_RELOADS {
            early = watched.resident_kib();
        }
    }

    let late = watched.resident_kib();
    assert!(late - early < MAX_GROWTH_KIB, "from {early} to {late} KiB");
}

#[test]
fn a_used_file_reloads_like_any_other() {
    let dot = |color: &str| format!(r#"(objects: [Billboard(size: 9, color: "{color}")])"#);
    let folder = Folder::with(scene(FLAT, r#"Use(file: "fx/b.ron")"#));
    folder.write("fx/b.ron", r#"(objects: [Use(file: "c.ron")])"#);
    folder.write("fx/c.ron", dot("red"));
    let watched = Watched::start(&folder, "a.ron");
    watched.comes_to_show(RED);

    folder.write("fx/c.ron", dot("limme"));
    watched.running.wait_for("used at a.ron");
    assert_eq!(watched.shown(), RED);

    folder.write("fx/c.ron", dot("lime"));
    watched.comes_to_show(GREEN);
}
