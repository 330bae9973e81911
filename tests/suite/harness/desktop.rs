//! A real window, on an X server of its own, driven by xdotool.

use std::process::Command;

use serde_json::Value;

use super::{Background, Folder, Picture, Run, opaque, wait_until};

/// Large enough for every panel.
pub const LARGE: [u32; 2] = [800, 500];

/// An X server, which keeps its screen in a file of the test's folder.
pub struct Server {
    _process: Background,
    pub display: String,
}

impl Server {
    pub fn start(folder: &Folder) -> Self {
        let mut command = Command::new("Xvfb");
        command
            .args(["-displayfd", "1", "-screen", "0", "900x600x24"])
            .args(["-nolisten", "tcp", "-nocursor", "-noreset"])
            .arg("-fbdir")
            .arg(folder.path(""));

        // It prints the number of its display once it is ready.
        let process = Background::start(&mut command);
        Self {
            display: format!(":{}", process.next_line()),
            _process: process,
        }
    }

    /// Returns what it prints.
    pub fn xdotool(&self, arguments: &str) -> String {
        let mut command = Command::new("xdotool");
        command.args(arguments.split(' '));

        let run = Run::of(command.env("DISPLAY", &self.display));
        run.text().trim().to_owned()
    }
}

/// A window on `a.ron`, at the top left of the screen. The fields are dropped in this order.
pub struct Desktop {
    pub app: Background,
    pub server: Server,
    pub window_id: String,
    pub folder: Folder,
}

impl Desktop {
    /// At 200x200, unless `flags` say otherwise.
    pub fn open(folder: Folder, flags: &str) -> Self {
        Self::open_at_scale(folder, flags, 1)
    }

    pub fn open_at_scale(folder: Folder, flags: &str, scale: u32) -> Self {
        Self::open_file(folder, &format!("a.ron {flags}"), scale)
    }

    pub fn open_file(folder: Folder, arguments: &str, scale: u32) -> Self {
        let server = Server::start(&folder);
        let mut command = folder.command(&format!("--size 200x200 {arguments}"));
        command
            .env("DISPLAY", &server.display)
            .env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        let app = Background::start(&mut command);

        let mut window_id = String::new();
        wait_until("the window opens", || {
            window_id = server.xdotool("search --onlyvisible --name sceneview");
            !window_id.is_empty()
        });
        server.xdotool(&format!("windowfocus {window_id}"));

        Self {
            app,
            server,
            window_id,
            folder,
        }
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        self.server.xdotool(arguments)
    }

    pub fn click(&self, x: u32, y: u32) {
        self.xdotool(&format!("mousemove {x} {y} click 1"));
    }

    /// Waits until a pixel has the brown of what is chosen in a panel.
    #[track_caller]
    pub fn comes_to_be_lit(&self, x: u32, y: u32) {
        wait_until(&format!("{x},{y} is lit"), || {
            self.screen().at(x, y) == [150, 92, 18]
        });
    }

    pub fn screen(&self) -> Screen {
        Screen::from_xwd(self.folder.read("Xvfb_screen0"))
    }

    /// Waits until the window shows the very pixels of a capture with these flags.
    #[track_caller]
    pub fn comes_to_match(&self, flags: &str) {
        let expected = self.folder.shoot(flags);
        wait_until(&format!("the window matches `{flags}`"), || {
            self.screen().shows(&expected)
        });
    }

    /// The time of the picture on screen, as a click reports it. It needs `--dump-selection`.
    pub fn time(&self) -> f64 {
        self.xdotool("mousemove 2 2 click 1");
        let line: Value = serde_json::from_str(&self.app.next_line()).unwrap();
        line["time"].as_f64().unwrap()
    }

    pub fn is_marked_unsaved(&self) -> bool {
        let title = self.xdotool(&format!("getwindowname {}", self.window_id));
        title.contains("unsaved")
    }

    #[track_caller]
    pub fn comes_to_be_unsaved(&self) {
        wait_until("the title says `unsaved`", || self.is_marked_unsaved());
    }

    #[track_caller]
    pub fn comes_to_be_saved(&self) {
        wait_until("the title drops `unsaved`", || !self.is_marked_unsaved());
    }
}

/// The server's screen at one moment.
pub struct Screen {
    xwd: Vec<u8>,
    /// In bytes.
    pixels_start: usize,
    row_length: usize,
}

impl Screen {
    /// XWD has a header of big-endian 32-bit fields, then a colour map, then the pixels.
    pub fn from_xwd(xwd: Vec<u8>) -> Self {
        const HEADER_SIZE: usize = 0;
        const BYTES_PER_LINE: usize = 12;
        const COLOR_COUNT: usize = 19;
        const BYTES_PER_COLOR: usize = 12;

        let (fields, _) = xwd.as_chunks();
        let field = |index: usize| u32::from_be_bytes(fields[index]) as usize;
        Self {
            pixels_start: field(HEADER_SIZE) + BYTES_PER_COLOR * field(COLOR_COUNT),
            row_length: field(BYTES_PER_LINE),
            xwd,
        }
    }

    pub fn at(&self, x: u32, y: u32) -> [u8; 3] {
        let start = self.pixels_start + y as usize * self.row_length + 4 * x as usize;
        let bgr = &self.xwd[start..];
        [bgr[2], bgr[1], bgr[0]]
    }

    /// Whether its top left is exactly this picture.
    pub fn shows(&self, picture: &Picture) -> bool {
        let mut pixels = picture.0.enumerate_pixels();
        pixels.all(|(x, y, pixel)| pixel.0 == opaque(self.at(x, y)))
    }

    /// Whether a large window has the salmon red of an error's message anywhere.
    pub fn has_error_text(&self) -> bool {
        let [width, height] = LARGE;
        let is_salmon = |[red, green, _]: [u8; 3]| red > 200 && (90..130).contains(&green);
        (0..height).any(|y| (0..width).any(|x| is_salmon(self.at(x, y))))
    }
}
