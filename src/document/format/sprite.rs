//! What a sprite shows: an image, frames, a label or a shape.

use super::frames::{Flipbook, Frame, Random};
use super::prelude::*;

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
