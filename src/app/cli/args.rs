//! The command line, as clap reads it. The doc comments here are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use super::values;
use crate::app::capture::{PathTemplate, Shard};
use crate::app::settings::Settings;
use crate::app::test;
use crate::document::Up;
use crate::document::path::Assignment;
use crate::render::Alpha;
use crate::scene::ModelFlags;

const EXAMPLES: &str = "\
Examples:
  sceneview new a.ron                                  write a starter scene
  sceneview a.ron                                      a window that reloads on every save
  sceneview model.glb                                  a mesh, cloud or image, framed and lit
  sceneview toy.frag                                   a shader written for Shadertoy
  sceneview a.ron --frames 120 --out shot.png          one picture; needs no display
  sceneview a.ron --fps 25 --out a.gif                 the whole timeline
  sceneview test                                       compare every scene with its references
  sceneview *.glb --reference \"refs/{scene}.png\"       compare each model with one picture
  sceneview a.ron --drag 640,360,700,360 --save        turn an object, and save that
  sceneview a.ron --set jet.rate=500 --out shot.png    try a value without editing the file

Exit codes:
  0 done    1 differs from the reference    2 wrong usage
  3 a fault in a scene, asset or shader     4 no GL, display or memory, or output not writable";

const TEST_EXAMPLES: &str = "\
The reference for the shot `flash` of fx/boom.ron is fx/references/boom/flash.png.

Examples:
  sceneview test --report report.html                  test every scene, and show what has changed
  sceneview test --update                              accept every change
  sceneview test --update --filter boom.ron:flash      accept one";

/// Turns a RON scene file into a live OpenGL picture.
#[derive(Parser)]
#[command(name = "sceneview", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    args_override_self = true
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<CliCommand>,

    /// A scene, or a mesh, point cloud, image or shader. Several need {scene} in the output paths
    #[arg(value_name = "SCENE", required = true)]
    pub scenes: Vec<PathBuf>,

    #[command(flatten)]
    pub picture: PictureFlags,

    #[command(flatten)]
    pub capture: CaptureFlags,

    #[command(flatten)]
    pub compare: CompareFlags,

    #[command(flatten)]
    pub picking: PickingFlags,

    /// Hide the panels
    #[arg(long, help_heading = "Window")]
    pub no_ui: bool,

    /// Start with the clock stopped
    #[arg(long, help_heading = "Window")]
    pub paused: bool,
}

#[derive(Subcommand)]
pub(super) enum CliCommand {
    /// Report every error in scenes and their shaders; write nothing
    Check {
        #[arg(value_name = "SCENE", required = true)]
        scenes: Vec<PathBuf>,

        /// Check these replacements for the built-in shaders too
        #[arg(long, value_name = "DIR", value_parser = values::folder())]
        shader_dir: Option<PathBuf>,

        #[command(flatten)]
        set: SetFlag,
    },

    /// Draw the shots of scenes, and compare them with their references
    #[command(after_help = TEST_EXAMPLES, args_override_self = true)]
    Test(TestFlags),

    /// Draw shots for `test`, which starts it
    #[command(name = test::WORKER_COMMAND, hide = true)]
    TestWorker,

    /// Describe a scene as JSON; needs no GL
    Info {
        scene: PathBuf,

        /// The time of the bounds and particle counts
        #[arg(
            long,
            value_name = "T",
            default_value = "0",
            value_parser = values::seconds,
            allow_hyphen_values = true
        )]
        time: f64,

        /// Replace the scene's seed
        #[arg(long, value_name = "N", value_parser = values::seed, allow_hyphen_values = true)]
        seed: Option<u64>,

        #[command(flatten)]
        set: SetFlag,

        #[command(flatten)]
        model: ModelArgs,
    },

    /// Describe the scene format as JSON: every type and field, with its default, range and meaning
    Schema,

    /// Serve a text editor with errors, completion and help, by the Language Server Protocol
    Lsp {
        /// Changes nothing: standard input and output are always used. Some editors pass it
        #[arg(long)]
        stdio: bool,
    },

    /// Write a commented starter scene; never overwrites
    New { file: PathBuf },

    /// Make the normal map that shades like a height map
    BakeNormal {
        height: PathBuf,

        /// A .png of 16 bits, or a .webp or .jpg
        normal: PathBuf,

        /// How far white stands out, as a share of the image's width; negative sinks it
        #[arg(
            long,
            value_name = "D",
            default_value = "0.02",
            value_parser = values::number,
            allow_hyphen_values = true
        )]
        depth: f64,
    },

    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct TestFlags {
    /// Scenes, or folders to search for them [default: the working folder]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Write new and changed references; matching ones stay as they are
    #[arg(long)]
    update: bool,

    /// Delete the references that no shot has
    #[arg(long)]
    prune: bool,

    /// Only the shots whose path:name holds this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,

    /// Only the K-th of N shares of the scenes
    #[arg(long, value_name = "K/N", value_parser = values::shard)]
    shard: Option<Shard>,

    /// Write one HTML page that shows what has changed
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,

    /// Write JUnit XML, with a test case for each shot
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    junit: Option<PathBuf>,

    /// For all the shots of one scene [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = values::timeout, allow_hyphen_values = true)]
    timeout: Option<Duration>,
}

impl TestFlags {
    pub fn options(&self) -> test::Options {
        test::Options {
            paths: self.paths.clone(),
            updates: self.update,
            prunes: self.prune,
            filter: self.filter.clone(),
            shard: self.shard,
            report: self.report.clone(),
            junit: self.junit.clone(),
            timeout: self.timeout,
        }
    }
}

#[derive(Args)]
pub(super) struct SetFlag {
    /// Replace or add one value, as in jet.rate=500 or scene.background=navy; may repeat
    #[arg(long = "set", value_name = "PATH=VALUE")]
    pub assignments: Vec<Assignment>,
}

#[derive(Args)]
pub(super) struct ModelArgs {
    /// Play this clip of a model that is opened by itself, by its name or its number from 0
    #[arg(long, value_name = "NAME")]
    animation: Option<String>,

    /// The axis that points up in a model that is opened by itself
    #[arg(long, value_name = "AXIS", ignore_case = true)]
    up: Option<UpAxis>,
}

#[derive(Clone, Copy, ValueEnum)]
enum UpAxis {
    Y,
    Z,
}

impl ModelArgs {
    pub fn flags(&self) -> ModelFlags {
        ModelFlags {
            in_studio: false,
            animation: self.animation.clone(),
            up: self.up.map(|axis| match axis {
                UpAxis::Y => Up::Y,
                UpAxis::Z => Up::Z,
            }),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Time and picture")]
pub(super) struct PictureFlags {
    /// Where the clock starts, in seconds
    #[arg(
        long,
        value_name = "T",
        default_value = "0",
        value_parser = values::seconds,
        allow_hyphen_values = true
    )]
    pub time: f64,

    /// Frame k is at T + (k - 1) / fps [default: 1; for a sequence, the scene's duration]
    #[arg(long, value_name = "N", value_parser = values::frame_count)]
    pub frames: Option<u32>,

    /// Frames a second
    #[arg(long, value_name = "F", default_value = "60", value_parser = values::rate)]
    pub fps: f64,

    /// In pixels
    #[arg(
        long,
        visible_alias = "resolution",
        value_name = "WxH",
        default_value = "1280x720",
        value_parser = values::size
    )]
    pub size: [u32; 2],

    /// Use this camera of the scene, and not its first
    #[arg(long, value_name = "NAME")]
    pub camera: Option<String>,

    /// Replace the scene's seed
    #[arg(long, value_name = "N", value_parser = values::seed, allow_hyphen_values = true)]
    pub seed: Option<u64>,

    #[command(flatten)]
    pub set: SetFlag,

    #[command(flatten)]
    pub model: ModelArgs,

    /// Light a model that is opened by itself as in a studio, with a soft shadow under it
    #[arg(long)]
    pub studio: bool,

    /// Files here replace the built-in shaders of the same name
    #[arg(
        long,
        value_name = "DIR",
        value_parser = values::folder(),
        value_hint = ValueHint::DirPath
    )]
    pub shader_dir: Option<PathBuf>,

    /// Samples for each pixel; 1 turns multisampling off
    #[arg(
        long,
        value_name = "N",
        default_value = "4",
        value_parser = clap::value_parser!(u32).range(1..=64)
    )]
    pub msaa: u32,

    /// Draw N times as large, and average; sizes in pixels keep their look
    #[arg(long, value_name = "N", value_parser = values::supersample)]
    pub supersample: Option<u32>,

    /// Leave the background out; the alpha is straight
    #[arg(long)]
    pub transparent: bool,

    /// As --transparent, with alpha for a compositor or a 3D engine (linear), for a browser or a
    /// video editor (srgb), or as srgb with the colour not divided by it
    #[arg(long, value_name = "RULE", ignore_case = true)]
    pub alpha: Option<AlphaRule>,

    /// Print timings and counts as JSON on standard error
    #[arg(long)]
    pub stats: bool,
}

// A doc comment on a value would make clap print all of `--help` in its long form.
#[derive(Clone, Copy, ValueEnum)]
pub(super) enum AlphaRule {
    Linear,
    Srgb,
    Premultiplied,
}

impl PictureFlags {
    pub fn settings(&self) -> Settings {
        Settings {
            time: self.time,
            frames: self.frames,
            fps: self.fps,
            size: self.size,
            camera: self.camera.clone(),
            seed: self.seed,
            shader_dir: self.shader_dir.clone(),
            assignments: self.set.assignments.clone(),
            model: ModelFlags {
                in_studio: self.studio,
                ..self.model.flags()
            },
            samples: self.msaa,
            supersample: self.supersample.unwrap_or(1),
            transparent: self.transparent || self.alpha.is_some(),
            alpha: match self.alpha {
                None | Some(AlphaRule::Linear) => Alpha::Linear,
                Some(AlphaRule::Srgb) => Alpha::Srgb,
                Some(AlphaRule::Premultiplied) => Alpha::Premultiplied,
            },
            stats: self.stats,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Capture")]
pub(super) struct CaptureFlags {
    /// The last frame as .png, .jpg, .webp or - (standard output); every frame as f_{frame:4}.png,
    /// .gif, .apng, .mp4, .mov, .mkv or .webm
    #[arg(
        long,
        short,
        value_name = "FILE",
        value_parser = values::template(),
        value_hint = ValueHint::FilePath
    )]
    pub out: Option<PathTemplate>,

    /// Put every frame into one image, with TexturePacker JSON beside it
    #[arg(
        long,
        value_name = "COLUMNS",
        requires = "out",
        value_parser = clap::value_parser!(u32).range(1..)
    )]
    pub sheet: Option<u32>,

    /// Leave N pixels between the cells of the sheet
    #[arg(long, value_name = "N", requires = "sheet", value_parser = values::padding)]
    pub padding: Option<u32>,

    /// Cut each frame of the sheet to what it covers
    #[arg(long, requires = "sheet")]
    pub trim: bool,

    /// Write only the K-th of N shares of a sequence
    #[arg(long, value_name = "K/N", value_parser = values::shard)]
    pub shard: Option<Shard>,

    /// Keep the finished frames of a sequence if stopped, and skip those that are up to date
    #[arg(long)]
    pub resume: bool,

    /// Stay running, and write again after each change
    #[arg(long, conflicts_with = "save")]
    pub watch: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Comparison")]
pub(super) struct CompareFlags {
    /// Compare the last frame with this image; with {frame} in its name, every frame
    #[arg(
        long,
        value_name = "FILE",
        value_parser = values::template(),
        value_hint = ValueHint::FilePath
    )]
    pub reference: Option<PathTemplate>,

    /// A pixel differs past this many levels in a channel
    #[arg(long, value_name = "N", default_value = "2", requires = "reference")]
    pub tolerance: u8,

    /// So many pixels may differ
    #[arg(long, value_name = "N", default_value = "0", requires = "reference")]
    pub max_diff_pixels: u64,

    /// On a mismatch, write a picture of where
    #[arg(
        long,
        value_name = "FILE",
        requires = "reference",
        value_parser = values::template(),
        value_hint = ValueHint::FilePath
    )]
    pub diff: Option<PathTemplate>,

    /// Write the reference
    #[arg(long, requires = "reference")]
    pub update_reference: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Picking")]
pub(super) struct PickingFlags {
    /// Select what is at this pixel. This and the next two may repeat, and act in order
    #[arg(long, value_name = "X,Y", value_parser = values::pixels::<2>, allow_hyphen_values = true)]
    pub pick: Vec<[i64; 2]>,

    /// Select an object by name
    #[arg(long, value_name = "NAME")]
    pub select: Vec<String>,

    /// Turn the object at the first pixel, or orbit from the background
    #[arg(
        long,
        value_name = "X0,Y0,X1,Y1",
        value_parser = values::pixels::<4>,
        allow_hyphen_values = true
    )]
    pub drag: Vec<[i64; 4]>,

    /// Write the picks and the selection as a line of JSON [default: standard output]
    #[arg(
        long,
        value_name = "FILE",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "-",
        value_parser = values::template()
    )]
    pub dump_selection: Option<PathTemplate>,

    /// Save the index picture: each object flat in its id_color
    #[arg(
        long,
        value_name = "FILE",
        value_parser = values::template(),
        value_hint = ValueHint::FilePath
    )]
    pub id_out: Option<PathTemplate>,

    /// Outline the selection
    #[arg(long)]
    pub highlight: bool,

    /// Write dragged rotations, and the values of --set, into the scene file
    #[arg(long)]
    pub save: bool,
}
