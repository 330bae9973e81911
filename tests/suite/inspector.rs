//! Editing in a real window: the inspector, the handles, undo, and saves from two sides.

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, WindowClass,
};
use x11rb::wrapper::ConnectionExt as _;

use crate::harness::*;

/// In a window of 800x500: the middle of a value, its key button and its menu.
const VALUE: u32 = 660;
const KEY: u32 = 757;
const MENU: u32 = 771;
/// The origin is at 400,250, and a unit is 250 pixels. The inspector covers it from 432 on.
const ON_THE_SQUARE: [u32; 2] = [300, 250];

/// The middle of a row of the inspector, from 0.
fn row(number: u32) -> u32 {
    83 + 21 * number
}

/// `fields` follow those of the square's name and position.
fn square(fields: &str) -> String {
    let square = format!(
        "Billboard(\n  name: \"a\", // Kept.\n  position: (-0.4, 0.0, 0.0),\n  {fields},\n)"
    );
    scene(FLAT, &square)
}

/// A paused window with the first object selected.
fn inspecting(text: &str) -> Desktop {
    let desktop = Desktop::open(Folder::with(text), "--size 800x500 --paused --time 1");
    wait_until("the tree shows", || desktop.screen().at(100, 77) != BLACK);
    desktop.click(100, 77);
    wait_until("the inspector shows", || {
        desktop.screen().at(VALUE, 200) != BLACK
    });
    desktop
}

fn type_into(desktop: &Desktop, x: u32, y: u32, text: &str) {
    desktop.click(x, y);
    desktop.xdotool("key ctrl+a");
    desktop.xdotool(&format!("type {text}"));
    desktop.xdotool("key Return");
}

#[track_caller]
fn square_comes_to_be(desktop: &Desktop, color: [u8; 3]) {
    let [x, y] = ON_THE_SQUARE;
    wait_until(&format!("the square is {color:?}"), || {
        desktop.screen().at(x, y) == color
    });
}

#[track_caller]
fn save(desktop: &Desktop) -> String {
    desktop.comes_to_be_unsaved();
    desktop.xdotool("key ctrl+s");
    desktop.app.wait_for("Saved a.ron");
    desktop.comes_to_be_saved();
    desktop.folder.text("a.ron")
}

#[test]
fn a_typed_value_shows_at_once_fires_no_shortcut_and_is_saved_and_undone() {
    let before = square(r#"color: "red", size: 0.5"#);
    let desktop = inspecting(&before);

    // As shortcuts these letters would store a camera and change the loop.
    type_into(&desktop, VALUE + 40, row(2), "lavender");
    square_comes_to_be(&desktop, [230, 230, 250]);
    assert_eq!(desktop.folder.text("a.ron"), before);

    type_into(&desktop, VALUE, row(1), "0.1");
    let after = before
        .replace("red", "lavender")
        .replace("-0.4, 0.0,", "-0.4, 0.1,");
    assert_eq!(save(&desktop), after);

    desktop.xdotool("key ctrl+z ctrl+z");
    square_comes_to_be(&desktop, RED);
    assert_eq!(save(&desktop), before);

    desktop.xdotool("key ctrl+shift+z ctrl+y");
    square_comes_to_be(&desktop, [230, 230, 250]);
    assert_eq!(save(&desktop), after);
}

#[test]
fn a_click_elsewhere_keeps_what_was_typed() {
    let desktop = inspecting(&square(r#"color: "red", size: 0.5"#));
    let type_without_enter = |y, text: &str| {
        desktop.click(VALUE + 40, y);
        desktop.xdotool("key ctrl+a");
        desktop.xdotool(&format!("type {text}"));
    };

    // On the button that saves.
    type_without_enter(row(3), "0.4");
    desktop.click(726, 15);
    desktop.app.wait_for("Saved a.ron");
    assert_eq!(
        desktop.folder.text("a.ron"),
        square(r#"color: "red", size: 0.4"#)
    );

    // On the background, which takes the inspector away.
    type_without_enter(row(2), "blue");
    desktop.click(50, 400);
    assert_eq!(save(&desktop), square(r#"color: "blue", size: 0.4"#));
}

#[test]
fn the_scenes_own_fields_open_from_the_list() {
    let desktop = inspecting(&square("size: 0.5"));
    desktop.click(100, 57);
    desktop.comes_to_be_lit(100, 57);

    type_into(&desktop, VALUE + 40, row(0), "blue");
    wait_until("the background is blue", || {
        desktop.screen().at(50, 400) == BLUE
    });
}

#[test]
fn a_drag_shows_while_it_is_held_and_is_one_step() {
    let desktop = inspecting(&square("size: 0.1"));
    let has_square = |y| desktop.screen().at(ON_THE_SQUARE[0], y) == WHITE;

    // The size grows by 0.002 a pixel, so the square's top edge rises by a quarter of one.
    desktop.xdotool(&format!("mousemove 600 {} mousedown 1", row(2)));
    wait_until("the field is held", || {
        desktop.screen().at(592, row(2))[0] > 55
    });
    for (x, top) in [(680, 225), (740, 208)] {
        assert!(!has_square(top));
        desktop.xdotool(&format!("mousemove {x} {}", row(2)));
        wait_until("the square grows", || has_square(top));
    }

    desktop.xdotool("mouseup 1 key ctrl+z");
    desktop.comes_to_be_saved();
    wait_until("it is small again", || !has_square(225));
}

#[test]
fn a_key_is_added_at_the_time_and_a_field_is_reset() {
    let desktop = inspecting(&square("size: 0.5,\n  angle: 10"));

    desktop.click(KEY, row(2));
    desktop.comes_to_be_unsaved();
    desktop.xdotool("key Home");
    type_into(&desktop, VALUE, row(2), "0.25");

    let closed = desktop.screen().at(700, row(3) + 20);
    desktop.click(MENU, row(3));
    wait_until("the menu opens", || {
        desktop.screen().at(700, row(3) + 20) != closed
    });
    desktop.click(700, row(3) + 26);
    assert_eq!(save(&desktop), square("size: [(0, 0.25), (1, 0.5)]"));
}

#[test]
fn a_competing_save_keeps_the_work_of_both() {
    let desktop = inspecting(&square(r#"color: "red", size: 0.5"#));
    type_into(&desktop, VALUE + 40, row(2), "blue");
    square_comes_to_be(&desktop, BLUE);

    // First a broken save, over which nothing may be written.
    desktop.folder.write("a.ron", "Scene(");
    desktop.app.wait_for("a.ron:1:");
    desktop.xdotool("key ctrl+s");
    desktop.app.wait_for("not saved");
    assert_eq!(desktop.folder.text("a.ron"), "Scene(");

    // Then one of another field, and Ctrl+S at the same moment.
    desktop
        .folder
        .write("a.ron", square(r#"color: "red", /* Mine. */ size: 0.6"#));
    assert_eq!(
        save(&desktop),
        square(r#"color: "blue", /* Mine. */ size: 0.6"#)
    );

    // Then one of the same field.
    desktop.xdotool("key ctrl+z");
    square_comes_to_be(&desktop, RED);
    desktop
        .folder
        .write("a.ron", square(r#"color: "lime", size: 0.7"#));
    desktop.app.wait_for(r#"`a` had color: "red""#);
    square_comes_to_be(&desktop, GREEN);

    desktop.xdotool("key ctrl+z");
    assert_eq!(save(&desktop), square(r#"color: "red", size: 0.7"#));
}

#[test]
fn a_handle_moves_with_snapping_and_the_view_is_stored() {
    let before = square("size: 0.1");
    let desktop = inspecting(&before);

    desktop.xdotool("key g");
    wait_until("the handle of Y shows", || {
        desktop.screen().at(300, 190) != BLACK
    });
    desktop.xdotool(
        "mousemove 300 190 mousedown 1 keydown ctrl mousemove 340 120 mouseup 1 keyup ctrl",
    );
    let moved = before.replace("-0.4, 0.0,", "-0.4, 0.3,");
    assert_eq!(save(&desktop), moved);

    desktop.xdotool("mousemove 300 380 mousedown 2 mousemove 340 400 mouseup 2 key v");
    desktop.app.wait_for("Added the camera `view`");
    save(&desktop);
    let stored = desktop.folder.shoot("--camera view");
    let orbited = desktop.folder.shoot("--drag 5,5,21,13");
    assert_eq!(stored.extent(), orbited.extent());
    assert_ne!(stored.extent(), desktop.folder.shoot("").extent());
}

#[test]
fn hiding_changes_the_picture_and_not_the_file() {
    let desktop = inspecting(&square("size: 0.5"));
    square_comes_to_be(&desktop, WHITE);

    desktop.click(211, 77);
    square_comes_to_be(&desktop, BLACK);
    assert!(!desktop.is_marked_unsaved());
}

#[test]
fn a_selected_emitter_has_no_outline_around_its_particles() {
    let desktop = inspecting(&scene(FLAT, "Emitter(spread: 90, size: 0.2, speed: 0.5)"));
    desktop.xdotool("key Tab");
    desktop.comes_to_match("--size 800x500 --time 1");
}

#[test]
fn the_list_plays_a_clip_of_a_lone_model() {
    let folder = Folder::new();
    folder.write("arm.gltf", Gltf::arm().text());
    let desktop = Desktop::open_file(folder, "arm.gltf --size 800x500", 1);

    desktop.comes_to_be_lit(120, 117);
    desktop.click(120, 157);
    desktop.comes_to_be_lit(120, 157);

    desktop.xdotool("key space Home Right Tab");
    let flags = "--animation Swell --size 800x500 --frames 2 -o shot.png";
    desktop.folder.run(&format!("arm.gltf {flags}")).exits(0);
    let expected = desktop.folder.picture("shot.png");
    wait_until("it shows that frame", || desktop.screen().shows(&expected));
}

/// Acts as a file manager does, by the XDND protocol.
fn drop_on(desktop: &Desktop, name: &str) {
    const VERSION: u32 = 5;

    let (x, screen) = x11rb::connect(Some(&desktop.server.display)).unwrap();
    let atom = |name: &str| {
        x.intern_atom(false, name.as_bytes())
            .unwrap()
            .reply()
            .unwrap()
            .atom
    };
    let target: u32 = desktop.window_id.parse().unwrap();
    let source = x.generate_id().unwrap();
    let root = x.setup().roots[screen].root;
    let no_options = CreateWindowAux::new();
    x.create_window(
        0,
        source,
        root,
        0,
        0,
        1,
        1,
        0,
        WindowClass::INPUT_ONLY,
        0,
        &no_options,
    )
    .unwrap();
    x.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME)
        .unwrap();

    let send = |kind: &str, data: [u32; 5]| {
        let message = ClientMessageEvent::new(32, target, atom(kind), data);
        x.send_event(false, target, EventMask::NO_EVENT, message)
            .unwrap()
            .check()
            .unwrap();
    };
    send(
        "XdndEnter",
        [source, VERSION << 24, atom("text/uri-list"), 0, 0],
    );
    send("XdndPosition", [source, 0, 0, 0, atom("XdndActionCopy")]);

    let mut asked = None;
    wait_until("the window asks what it is", || {
        if let Some(Event::SelectionRequest(request)) = x.poll_for_event().unwrap() {
            asked = Some(request);
        }
        asked.is_some()
    });
    let request = asked.unwrap();
    let uri = format!("file://{}\r\n", desktop.folder.path(name).display());
    x.change_property8(
        PropMode::REPLACE,
        target,
        request.property,
        request.target,
        uri.as_bytes(),
    )
    .unwrap();

    let answer = SelectionNotifyEvent {
        response_type: SELECTION_NOTIFY_EVENT,
        sequence: 0,
        time: request.time,
        requestor: target,
        selection: request.selection,
        target: request.target,
        property: request.property,
    };
    x.send_event(false, target, EventMask::NO_EVENT, answer)
        .unwrap();
    send("XdndDrop", [source, 0, 0, 0, 0]);
}

#[test]
fn a_dropped_file_opens_once_the_edits_are_settled() {
    let before = square(r#"color: "red""#);
    let desktop = inspecting(&before);
    desktop.folder.write("b.ron", filled(BLUE));
    type_into(&desktop, VALUE + 40, row(2), "lime");
    square_comes_to_be(&desktop, GREEN);

    drop_on(&desktop, "b.ron");
    wait_until("the question dims the picture", || {
        desktop.screen().at(300, 150) != GREEN
    });
    desktop.xdotool("key s");
    square_comes_to_be(&desktop, BLUE);
    assert_eq!(desktop.folder.text("a.ron"), before.replace("red", "lime"));

    desktop.folder.write("b.ron", filled(RED));
    square_comes_to_be(&desktop, RED);
}
