//! Video, through the ffmpeg on the PATH.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStderr, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use image::RgbaImage;

use super::bleed::bleed;
use super::{Encoder, Footage, lay_over_black};
use crate::base::error::{Error, Outcome};
use crate::io::output::{Draft, Transaction, lock, not_writable};
use crate::render::Alpha;

/// Players guess the colours unless they are stated. From 7.1 on, ffmpeg takes the tags from the
/// frames and not from its options, so this filter states them there too.
const COLOR_TAGS: &str =
    "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";

/// With `-loglevel level+error`, each of ffmpeg's own complaints has one of these. What a library
/// prints as it loads has not.
const LEVEL_TAGS: [&str; 3] = ["[error] ", "[fatal] ", "[panic] "];
/// Its complaints about the end of a file, in case a wrapper has chosen another form of log.
const WRITE_FAILURES: [&str; 3] = ["Error writing", "Error closing", "No space left"];

/// How the pictures are stored.
#[derive(Clone, Copy)]
struct Codec {
    options: &'static [&'static str],
    pixel_format: &'static str,
    /// As 4:2:0 does, which players want.
    needs_even_sides: bool,
}

impl Codec {
    // Left to choose, a build without x264 takes a codec that no browser plays. The name of the
    // codec, and not of an encoder, lets it use another that it has.
    const H264: Self = Self {
        options: &["-c:v", "h264", "-crf", "18"],
        pixel_format: "yuv420p",
        needs_even_sides: true,
    };
    const VP9: Self = Self {
        options: &["-c:v", "vp9", "-crf", "18"],
        ..Self::H264
    };
    /// Any other encoder of VP9 would drop the alpha without a word.
    const VP9_WITH_ALPHA: Self = Self {
        options: &["-c:v", "libvpx-vp9", "-crf", "18"],
        pixel_format: "yuva420p",
        needs_even_sides: true,
    };
    const PRORES_4444: Self = Self {
        options: &[
            "-c:v",
            "prores_ks",
            "-profile:v",
            "4444",
            "-alpha_bits",
            "16",
        ],
        pixel_format: "yuva444p10le",
        needs_even_sides: false,
    };

    fn of(container: &str, alpha: Option<Alpha>) -> Self {
        match (container, alpha) {
            ("webm", None) => Self::VP9,
            ("webm", Some(_)) => Self::VP9_WITH_ALPHA,
            ("mov", Some(_)) => Self::PRORES_4444,
            _ => Self::H264,
        }
    }
}

pub(super) struct VideoEncoder<'a> {
    transaction: &'a Transaction,
    path: PathBuf,
    draft: Draft,
    codec: Codec,
    /// None for an opaque video.
    alpha: Option<Alpha>,
    /// Shared with the transaction, which stops it if the job is taken back.
    ffmpeg: Arc<Mutex<Child>>,
    input: Option<ChildStdin>,
    /// Read on a thread, so that a full pipe cannot stall ffmpeg.
    log: Option<JoinHandle<String>>,
}

/// How ffmpeg ended.
struct FfmpegExit {
    status: io::Result<ExitStatus>,
    log: String,
}

impl FfmpegExit {
    /// It may end with success although it could not write its last blocks.
    fn has_succeeded(&self) -> bool {
        let mut signs = LEVEL_TAGS.iter().chain(&WRITE_FAILURES);
        let has_complained = signs.any(|sign| self.log.contains(sign));
        !has_complained && self.status.as_ref().is_ok_and(ExitStatus::success)
    }

    fn reason(&self) -> String {
        match &self.status {
            _ if !self.log.is_empty() => {
                let untagged = |log: String, tag: &&str| log.replace(tag, "");
                LEVEL_TAGS.iter().fold(self.log.clone(), untagged)
            }
            Ok(status) if status.success() => "it ended without writing the video".to_owned(),
            Ok(status) => format!("it ended with {status}"),
            Err(error) => error.to_string(),
        }
    }
}

impl<'a> VideoEncoder<'a> {
    pub fn new(
        transaction: &'a Transaction,
        path: PathBuf,
        container: &str,
        footage: Footage,
        alpha: Option<Alpha>,
    ) -> Outcome<Self> {
        let codec = Codec::of(container, alpha);
        let draft = transaction.draft(&path)?;
        let mut command = ffmpeg_command(&draft, container, codec, footage);
        let ffmpeg = transaction.spawn(&mut command).map_err(cannot_start)?;

        let input = lock(&ffmpeg).stdin.take();
        let stderr = lock(&ffmpeg).stderr.take();
        let log = stderr.map(|stderr| std::thread::spawn(|| read_as_one_line(stderr)));

        Ok(Self {
            transaction,
            path,
            draft,
            codec,
            alpha,
            ffmpeg,
            input,
            log,
        })
    }

    /// Ends the input, and waits for ffmpeg.
    fn close(&mut self) -> FfmpegExit {
        self.input = None;

        let log = match self.log.take() {
            Some(reader) => reader.join().unwrap_or_default(),
            None => String::new(),
        };
        let status = lock(&self.ffmpeg).wait();
        FfmpegExit { status, log }
    }

    fn failure(&self, exit: &FfmpegExit) -> Error {
        let path = self.path.display().to_string();
        let draft = format!("file:{}", self.draft.path.display());
        let reason = exit.reason().replace(&draft, &path);

        let remedy = if reason.contains("encoder") {
            "install an ffmpeg that has libx264, libvpx and prores_ks, or try another format"
        } else {
            "check the free space, or try another format"
        };
        Error::machine(format!("ffmpeg could not write {path}: {reason}"), remedy)
    }
}

impl Encoder for VideoEncoder<'_> {
    fn add(&mut self, _frame: u32, mut picture: RgbaImage) -> Outcome<()> {
        match self.alpha {
            None => lay_over_black(&mut picture),
            // The codec mixes the colours of neighbours, and black would darken every edge.
            Some(Alpha::Linear | Alpha::Srgb) => bleed(&mut picture)?,
            Some(Alpha::Premultiplied) => {}
        }
        let bytes = if self.codec.needs_even_sides {
            with_even_sides(picture)
        } else {
            picture.into_raw()
        };

        if let Some(input) = &mut self.input
            && input.write_all(&bytes).is_ok()
        {
            return Ok(());
        }

        // ffmpeg has stopped reading, and its log says why.
        let exit = self.close();
        Err(self.failure(&exit))
    }

    fn finish(mut self: Box<Self>) -> Outcome<()> {
        let exit = self.close();
        if !exit.has_succeeded() {
            return Err(self.failure(&exit));
        }

        if !self.draft.is_in_place() {
            // This brings out a failed write that ffmpeg has not noticed.
            let synced = self.draft.file().sync_all();
            synced.map_err(|error| not_writable(&self.path, error))?;

            if !fs::metadata(&self.draft.path).is_ok_and(|it| it.len() > 0) {
                return Err(self.failure(&exit));
            }
        }
        self.transaction.publish(self.draft)
    }
}

/// An odd side repeats its last pixel, so that no line shows there.
fn with_even_sides(picture: RgbaImage) -> Vec<u8> {
    const PIXEL_BYTES: usize = 4;

    let (width, height) = picture.dimensions();
    let mut row_bytes = width as usize * PIXEL_BYTES;
    let mut bytes = picture.into_raw();

    if width % 2 == 1 {
        let mut widened = Vec::with_capacity(bytes.len() + height as usize * PIXEL_BYTES);
        for row in bytes.chunks_exact(row_bytes) {
            widened.extend_from_slice(row);
            widened.extend_from_slice(&row[row_bytes - PIXEL_BYTES..]);
        }
        bytes = widened;
        row_bytes += PIXEL_BYTES;
    }
    if height % 2 == 1 {
        bytes.extend_from_within(bytes.len() - row_bytes..);
    }
    bytes
}

fn ffmpeg_command(draft: &Draft, container: &str, codec: Codec, footage: Footage) -> Command {
    let step = if codec.needs_even_sides { 2 } else { 1 };
    let [width, height] = footage.size.map(|side| side.next_multiple_of(step));
    let mut command = Command::new("ffmpeg");
    command.args(["-hide_banner", "-loglevel", "level+error", "-y"]);

    command
        .args(["-f", "rawvideo", "-pixel_format", "rgba"])
        .args(["-video_size", &format!("{width}x{height}")])
        .args(["-framerate", &footage.fps.to_string()])
        .args(["-i", "pipe:0"]);

    let pixel_format = codec.pixel_format;
    let filters = format!("scale=out_color_matrix=bt709,format={pixel_format},{COLOR_TAGS}");
    command
        .args(codec.options)
        .args(["-vf", &filters])
        .args(["-colorspace", "bt709"])
        .args(["-color_primaries", "bt709"])
        .args(["-color_trc", "iec61966-2-1"]);

    // With the index first, it plays while it downloads. Moving that means reading the file back.
    if matches!(container, "mp4" | "mov") && !draft.is_in_place() {
        command.args(["-movflags", "+faststart"]);
    }

    // The prefix keeps a name from being read as an option or a protocol.
    let mut target = OsString::from("file:");
    target.push(&draft.path);
    command
        .args(["-fflags", "+bitexact", "-f", container])
        .arg(target);

    command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped());
    command
}

fn cannot_start(error: io::Error) -> Error {
    let why = match error.kind() {
        io::ErrorKind::NotFound => "it is not on the PATH".to_owned(),
        _ => error.to_string(),
    };
    Error::machine(
        format!("video needs ffmpeg: {why}"),
        "install it (on Debian: apt install ffmpeg), or write .gif or .apng",
    )
}

fn read_as_one_line(mut stderr: ChildStderr) -> String {
    // What was read before a failure is still worth showing.
    let mut bytes = Vec::new();
    let _ = stderr.read_to_end(&mut bytes);
    String::from_utf8_lossy(&bytes).trim().replace('\n', "; ")
}
