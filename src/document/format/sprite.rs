//! Sprites: the pictures and shapes, and the fields that all their users have.

use super::prelude::*;
use super::shader::Shader;

record! {
    /// The colour of a billboard, of points or of a ribbon.
    TintFields {
        /// Multiplies the sprite.
        color: Keyed<Color> = "white",
            also_called: ["tint", "modulate", "start_color", "albedo", "opacity", "alpha"];

        /// Multiplies the colour, and may take it past white. Alpha stays as it is.
        intensity: Keyed<f64> = 1, range: NotNegative,
            also_called: ["brightness", "energy", "emissive", "glow"];
    }
}

record! {
    /// The fields that sprites and ribbons have in common.
    PaintFields {
        /// What alpha does.
        blend: BlendUse = Alpha, also_called: ["blending", "blend_mode", "alpha_mode", "additive"];

        /// How the picture is read between its pixels.
        filter: Filter = Linear, also_called: ["texture_filter", "interpolation"];

        /// Eats it away by noise.
        dissolve: Option<Box<Dissolve>>, also_called: ["erosion", "burn"];

        /// Your own GLSL.
        shader: Option<Box<Shader>>;
    }
}

impl PaintFields {
    pub(super) fn check_soft(&self, soft: &Field<f64>, report: &Report) {
        if **soft > 0.0 && !self.blend.mode.is_blended() {
            report.error(
                soft.span,
                "`soft` needs `blend: Alpha` or `blend: Additive`",
            );
        }
    }
}

record! {
    /// The fields that billboards, points and particles have in common.
    SpriteFields {
        ..paint: PaintFields;

        /// What `size` is measured in.
        units: Units = World, also_called: ["size_attenuation", "fixed_size"];

        /// The point of the picture that lies on the position, from its top left. Left out, it is
        /// the frame's pivot, or `(0.5, 0.5)`.
        anchor: Option<DVec2>, also_called: ["pivot", "origin", "center"];

        /// Takes the scene's lights and shadows, as a soft ball would.
        lit: bool = false, also_called: ["shaded", "lighting"];
    }
}

impl SpriteFields {
    fn check(&self, report: &Report) {
        if *self.lit && matches!(self.paint.blend.mode, Blend::Multiply | Blend::Distort) {
            report.error(
                self.lit.span,
                "`lit` cannot go with `Multiply` or `Distort`",
            );
        }
    }
}

record! {
    /// Holes that grow by noise, with an edge of another colour.
    Dissolve {
        /// The share that is eaten away.
        amount: Keyed<f64> = 0, range: Between(0.0, 1.0), also_called: ["threshold", "progress"];

        /// About how many holes there are in a unit of a mesh's own space, or across a sprite.
        scale: Keyed<f64> = 4, range: Between(0.001, 1000.0), also_called: ["frequency"];

        /// The further share that has the edge's colour.
        edge_width: Keyed<f64> = 0, range: Between(0.0, 1.0), also_called: ["border"];

        /// It glows whatever the lights, times a material's `brightness` or a sprite's `intensity`.
        edge_color: Keyed<Color> = "orange", also_called: ["color"];
    }
    positional: ["amount", "scale", "edge_width", "edge_color"];
}

choice! {
    /// What a sprite's size is measured in.
    Units {
        /// Those of the scene, so that it shrinks with distance and follows `scale`.
        World;
        /// Those of the picture, whatever the distance and the scale.
        Pixels, also_called: ["Screen", "Px"];
    }
}

choice! {
    /// What alpha does.
    Blend {
        /// Mixes with what is behind.
        Alpha, also_called: ["Normal", "Mix", "Blend", "Transparent"];
        /// Adds its light to what is behind.
        Additive, also_called: ["Add", "Lighter"];
        /// Leaves a hole where alpha is below 0.5.
        Cutout, also_called: ["Mask", "Clip", "Scissor", "AlphaTest"];
        /// Drops an image's alpha, but keeps a shape's outline.
        Opaque, also_called: ["Solid"];
        /// Multiplies what is behind, and leaves its alpha.
        Multiply, also_called: ["Mul", "Modulate", "Darken"];
        /// Shows nothing itself, and pushes the picture away from its own middle.
        Distort, also_called: ["Distortion", "Refract", "Haze"];
    }
}

impl Blend {
    /// Whether it mixes with what is behind it, and so is sorted and writes no depth.
    pub fn is_blended(self) -> bool {
        !matches!(self, Self::Cutout | Self::Opaque)
    }

    /// Whether the result depends on what was blended before it.
    pub fn needs_sorting(self) -> bool {
        matches!(self, Self::Alpha | Self::Multiply)
    }

    /// Whether it can hide what is behind it, and so stop light.
    pub fn covers(self) -> bool {
        matches!(self, Self::Alpha | Self::Cutout | Self::Opaque)
    }
}

/// A `Blend`, or `Distort(strength)`.
#[derive(Clone, Debug)]
pub(crate) struct BlendUse {
    pub mode: Blend,
    /// In picture heights. It is 0 for any other than `Distort`.
    pub distortion: Keyed<f64>,
}

impl Value for BlendUse {
    fn value_type() -> Type {
        Type::Either(vec![Distort::value_type(), Blend::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        Ok(if node.is_called(Distort::schema().tag) {
            Self {
                mode: Blend::Distort,
                distortion: Distort::read(node, reader)?.strength.value,
            }
        } else {
            Self {
                mode: Blend::read(node, reader)?,
                distortion: Keyed::Fixed(0.0),
            }
        })
    }
}

record! {
    /// Heat haze and shock waves.
    Distort {
        /// How far it moves the picture where its alpha is 1. A negative one pulls.
        strength: Keyed<f64> = 0.02, range: Between(-1.0, 1.0), unit: "picture heights",
            also_called: ["intensity", "amount"];
    }
    positional: ["strength"];
}

choice! {
    /// How a picture is read between its pixels.
    Filter {
        /// Smoothly, with mipmaps.
        Linear, also_called: ["Bilinear", "Trilinear", "Smooth"];
        /// In hard squares, without mipmaps.
        Nearest, also_called: ["Point", "Closest", "Pixelated"];
    }
}

kinds! {
    /// A picture or a shape. In the shapes' formulas, r is 1 at the middle of the square's edge,
    /// and t turns counter-clockwise from the top.
    Sprite {
        Image(Image),
        Frame(Frame),
        Flipbook(Box<Flipbook>),
        Random(Box<Random>),
        Text(Text),
        Square(Square),
        Circle(Circle),
        Soft(Soft),
        Ring(Ring),
        Rose(Rose),
        Star(Star),
        Spiral(Spiral),
        Glow(Glow),
        Flare(Flare),
        Puff(Puff),
        Polygon(Polygon),
    }
}

/// A path, or `Image(path)`.
#[derive(Clone, Debug)]
pub(crate) struct ImagePath(pub FilePath);

impl Value for ImagePath {
    fn value_type() -> Type {
        Type::Either(vec![Type::Path, Image::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.is_called(Image::schema().tag) {
            Image::read(node, reader)?.plain_path()
        } else {
            FilePath::read(node, reader).map(Self)
        }
    }
}

record! {
    /// A whole image.
    Image {
        /// The image file.
        path: Required<ImagePath>, also_called: ["file", "image", "src"];

        /// Whether the file's colours are already multiplied by its alpha.
        premultiplied: bool = false, also_called: ["pma", "premultiplied_alpha"];
    }
    positional: ["path", "premultiplied"];
    also_called: ["Texture", "File"];
}

impl Image {
    /// For a place that has no use for `premultiplied`.
    fn plain_path(&self) -> Read<ImagePath> {
        if *self.premultiplied {
            let error = Diagnostic::error("`premultiplied` means nothing here");
            return Err(error.hint("it is for sprites, textures and atlases").into());
        }
        self.path.get().cloned()
    }
}

/// A frame of an atlas.
#[derive(Clone, Debug)]
pub(crate) enum FrameId {
    Number(u64),
    Name(String),
}

impl Value for FrameId {
    fn value_type() -> Type {
        Type::Either(vec![Type::Whole, Type::Text])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.kind() == NodeKind::String {
            String::read(node, reader).map(Self::Name)
        } else {
            u64::read(node, reader).map(Self::Number)
        }
    }
}

/// Some frames of an atlas, in order.
#[derive(Clone, Debug)]
pub(crate) enum FrameChoice {
    /// A tag, or the start of the frames' names.
    Sequence(String),
    /// Never empty.
    Listed(Vec<Field<FrameId>>),
}

impl Value for FrameChoice {
    fn value_type() -> Type {
        Type::Either(vec![Type::Text, <Vec<FrameId>>::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.kind() == NodeKind::String {
            return String::read(node, reader).map(Self::Sequence);
        }
        if node.is_sequence() && node.items().next().is_none() {
            return Err(Diagnostic::error("this list names no frames").into());
        }
        Vec::read(node, reader).map(Self::Listed)
    }
}

record! {
    /// One frame of an atlas.
    Frame {
        /// A name from `atlases`.
        atlas: Required<String>, refers_to: Referent::Atlas, also_called: ["sheet"];

        /// Its name, or its number from 0.
        frame: Required<FrameId>, refers_to: Referent::Frame, also_called: ["name", "index"];
    }
    positional: ["atlas", "frame"];
}

record! {
    /// The fields of a sprite that shows several frames.
    FrameSet {
        /// A name from `atlases`.
        atlas: Required<String>, refers_to: Referent::Atlas, also_called: ["sheet"];

        /// A tag of the sheet; failing that, the start of the frames' names, sorted so that 2
        /// comes before 10; or a list of names and numbers. Left out, it is all frames.
        frames: Option<FrameChoice>, refers_to: Referent::Frames, also_called: ["animation", "tag"];
    }
}

record! {
    /// Frames that play by the clock, or by a particle's age.
    Flipbook {
        ..set: FrameSet;

        /// Left out, the sheet's own durations apply, or else 12.
        fps: Option<f64>, range: Positive, unit: "frames a second",
            also_called: ["frame_rate", "speed", "rate"];

        /// What happens after the last frame.
        mode: FlipbookMode = Loop, also_called: ["loop", "loop_mode"];

        /// The frame that each point or particle starts on.
        start: FlipbookStart = First, also_called: ["offset", "start_frame", "random_start"];

        /// Mixes each frame into the next, so that a slow one plays smoothly.
        crossfade: bool = false, also_called: ["blend", "interpolate", "frame_blending"];
    }
    positional: ["atlas", "frames", "fps", "mode", "start", "crossfade"];
    also_called: ["Animation", "AnimatedSprite"];
}

impl Flipbook {
    fn check(&self, report: &Report) {
        if *self.start == FlipbookStart::Random && *self.mode == FlipbookMode::Once {
            report.error(
                self.start.span,
                "`start: Random` needs frames that come round, and `Once` has none",
            );
        }
    }
}

choice! {
    /// Where a flipbook starts.
    FlipbookStart {
        /// At its first frame.
        First;
        /// Anywhere. It then goes round past its last frame.
        Random;
    }
}

choice! {
    /// How a flipbook plays.
    FlipbookMode {
        /// Starts again after the last frame.
        Loop, also_called: ["Repeat"];
        /// Stays on the last frame.
        Once, also_called: ["Clamp", "Hold"];
        /// Plays there and back.
        PingPong, also_called: ["Yoyo", "Mirror"];
        /// Fits the frames to a particle's life.
        OverLife, also_called: ["Lifetime"];
    }
}

record! {
    /// A frame for each point or particle; for a billboard, one by its name and position.
    Random {
        ..set: FrameSet;
    }
    positional: ["atlas", "frames"];
}

record! {
    /// A label in the built-in font. The sprite's `size` is the height of all its lines.
    Text {
        /// What it says.
        text: Required<String>;
    }
    positional: ["text"];
    also_called: ["Label"];
}

record! {
    /// The whole square.
    Square {}
    also_called: ["Quad", "Rectangle"];
}

record! {
    /// A disc.
    Circle {}
    also_called: ["Disc", "Dot"];
}

record! {
    /// A spot whose alpha is (1 - r)^2.
    Soft {}
}

record! {
    /// A disc with a hole.
    Ring {
        /// It runs from this r to 1.
        inner: f64 = 0.75, range: Between(0.0, 1.0), also_called: ["inner_radius"];

        /// The share of its width over which it fades, half at each side.
        feather: f64 = 0, range: Between(0.0, 1.0), also_called: ["softness", "blur"];
    }
    positional: ["inner", "feather"];
}

record! {
    /// A flower: r^2 <= cos(petals t).
    Rose {
        /// How many it has.
        petals: u64 = 5, range: AtLeast(1.0);
    }
    positional: ["petals"];
}

record! {
    /// A star: r^2 <= exp(0.75 (cos(points t) - 1)).
    Star {
        /// How many it has.
        points: u64 = 5, range: AtLeast(1.0);
    }
    positional: ["points"];
}

record! {
    /// A swirl: cos(t - twist r) > 0, within r = 1.
    Spiral {
        /// How far it winds from the middle to the edge.
        twist: f64 = 20, unit: "radians";
    }
    positional: ["twist"];
}

record! {
    /// A halo with no rim at any intensity: its alpha is (1 - r^2)^2 exp(0.6 - 6 sqrt(r^2 + 0.01)).
    Glow {}
    also_called: ["Halo"];
}

record! {
    /// A `Glow` of a third the size, with thin rays that fade as (1 - r)^3. One ray points up.
    Flare {
        /// How many it has.
        rays: u64 = 4, range: Between(1.0, 1000.0), also_called: ["points", "spikes"];
    }
    positional: ["rays"];
    also_called: ["Sparkle", "Glint"];
}

record! {
    /// A cloud of three octaves of noise that thins out to r = 1. It differs for each particle.
    Puff {}
    also_called: ["Cloud", "Smoke"];
}

record! {
    /// A regular polygon within r = 1, with a corner at the top.
    Polygon {
        /// How many it has.
        sides: u64 = 6, range: Between(3.0, 1000.0), also_called: ["corners", "points"];

        /// The size of a hole of the same shape, as a share of its own.
        inner: f64 = 0, range: Between(0.0, 1.0);
    }
    positional: ["sides", "inner"];
    also_called: ["Hexagon", "Triangle", "Ngon"];
}
