//! Why a picture shows nothing, or next to nothing.

use glam::{DVec3, Vec4};
use image::RgbaImage;

use super::Viewer;
use crate::base::bounds::Bounds;
use crate::base::color;
use crate::base::diagnostic::Diagnostic;
use crate::document::Tonemap;
use crate::draws::{View, Whereabouts};
use crate::render::{Alpha, Finish};
use crate::scene::emitter::Emitter;
use crate::scene::object::Body;
use crate::world::World;

/// How much of a picture is not its background. They are ordered from the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fullness {
    Blank,
    /// Of one colour, which may be what the finish has made of the background.
    Even,
    /// Under a hundredth.
    NearlyBlank,
    Filled,
}

impl Fullness {
    /// `background` is linear, with straight alpha.
    fn of(picture: &RgbaImage, background: Vec4) -> Self {
        let [r, g, b] = background.truncate().to_array().map(color::encode_byte);
        Self::against(picture, [r, g, b, (background.w * 255.0).round() as u8])
    }

    fn against(picture: &RgbaImage, background: [u8; 4]) -> Self {
        Self::counting(picture, |pixel| {
            let is_clear = pixel[3] == 0 && background[3] == 0;
            is_clear || (0..4).all(|channel| pixel[channel].abs_diff(background[channel]) <= 1)
        })
    }

    fn counting(picture: &RgbaImage, is_background: impl Fn(&[u8; 4]) -> bool) -> Self {
        let pixels = picture.as_chunks().0;
        let few = pixels.len().div_ceil(100);
        match pixels
            .iter()
            .filter(|pixel| !is_background(pixel))
            .take(few)
            .count()
        {
            0 => Self::Blank,
            count if count < few => Self::NearlyBlank,
            _ => Self::Filled,
        }
    }
}

impl Viewer {
    /// Of a picture that was drawn with `finish`.
    pub fn fullness(&self, picture: &RgbaImage, finish: Finish) -> Fullness {
        if finish.transparent && finish.alpha == Alpha::Premultiplied {
            return Fullness::counting(picture, |pixel| *pixel == [0; 4]);
        }
        if finish.transparent {
            return Fullness::of(picture, Vec4::ZERO);
        }

        let atmosphere = &self.scene.atmosphere;
        let playhead = self.scene.own_playhead(self.time, 0);
        let fullness = Fullness::of(picture, atmosphere.background.at(playhead).0);
        let changes_colors = atmosphere.tonemap != Tonemap::Clip
            || atmosphere.exposure.at(playhead) != 0.0
            || atmosphere.bloom.is_some();
        if fullness == Fullness::Filled
            && changes_colors
            && Fullness::against(picture, picture[(0, 0)].0) == Fullness::Blank
        {
            return Fullness::Even;
        }
        fullness
    }

    /// A warning for the picture at the current time. A nearly blank one may be just what was
    /// meant, so it gets one only if particles are still to come.
    pub fn explain(&mut self, fullness: Fullness) -> Option<Diagnostic> {
        let what = match fullness {
            Fullness::Blank | Fullness::Even => "the picture is blank",
            Fullness::NearlyBlank => "the picture is nearly blank",
            Fullness::Filled => return None,
        };

        let (world, view) = self.sight().ok()?;
        let Reason { why, remedy } = match too_early(&world) {
            Some(reason) => reason,
            None => match (fullness, best_whereabouts(&world, &view)) {
                // Something of one colour may fill the picture.
                (Fullness::Even, Some(Whereabouts::InView)) => return None,
                (Fullness::Blank | Fullness::Even, best) => nothing_to_see(&world, best),
                _ => return None,
            },
        };
        Some(Diagnostic::warning(format!("{what}: {why}")).hint(remedy))
    }
}

struct Reason {
    why: String,
    remedy: String,
}

impl Reason {
    fn new(why: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            why: why.into(),
            remedy: remedy.into(),
        }
    }
}

/// A time on its own clock by which an emitter has a good share of its particles. None if it never has any.
fn time_in_full_swing(emitter: &Emitter) -> Option<f64> {
    let schedule = &emitter.schedule;
    let bursts = schedule.bursts.iter().map(|burst| burst.time);
    let first = bursts
        .chain(schedule.first_steady_birth())
        .reduce(f64::min)?;
    let birth = schedule.start + first;
    (birth < schedule.stop).then(|| birth + emitter.spec.lifetimes.max / 2.0 - schedule.prewarm)
}

fn too_early(world: &World) -> Option<Reason> {
    for (number, object) in world.scene.objects.iter().enumerate() {
        let Body::Emitter(emitter) = &object.body else {
            continue;
        };
        let later = time_in_full_swing(emitter).map(|own| world.scene.start(number) + own);
        let Some(later) = later.filter(|later| *later > world.time) else {
            continue;
        };

        let alive: usize = world
            .swarms(number)
            .iter()
            .map(|swarm| swarm.particles.len())
            .sum();
        if object.visible && (alive as f64) < emitter.peak(None).particles / 10.0 {
            let how_many = if alive == 0 { "none" } else { "few" };
            let why = format!(
                "{how_many} of the particles of `{}` are born by {} s",
                object.name, world.time
            );
            let later = (later * 1e3).ceil() / 1e3;
            let remedy = format!("try --time {later}, or give the emitter a `prewarm`");
            return Some(Reason::new(why, remedy));
        }
    }
    None
}

/// Points that hold an object's vertices or sprite centres between them, in the world.
fn outline(world: &World, object: usize) -> Vec<Vec<DVec3>> {
    let transform = &world.transforms[object];
    let corners = |bounds: Bounds| {
        Vec::from_iter(
            bounds
                .corners()
                .map(|corner| transform.transform_point3(corner)),
        )
    };

    let mut outlines = match &world.scene.objects[object].body {
        Body::Group | Body::Use | Body::Camera | Body::Light(_) => Vec::new(),
        Body::Trail(_) | Body::Beam(_) => world
            .ribbons(object)
            .map(|ribbon| ribbon.outline().collect())
            .collect(),
        Body::Mesh(body) => vec![corners(world.mesh_bounds(object, body))],
        Body::Points(points) => vec![corners(points.extent.bounds)],
        Body::Billboard(_) => vec![vec![transform.translation]],
        Body::Emitter(_) => {
            let swarms = world.swarms(object).iter();
            swarms
                .map(|swarm| swarm.particles.iter().map(|one| one.position).collect())
                .collect()
        }
    };
    outlines.retain(|points| !points.is_empty());
    outlines
}

/// Of what comes nearest to being seen. None if there is nothing.
fn best_whereabouts(world: &World, view: &View) -> Option<Whereabouts> {
    let outlines = world.shown().flat_map(|(number, _)| outline(world, number));
    outlines.map(|points| view.whereabouts(&points)).max()
}

fn nothing_to_see(world: &World, best: Option<Whereabouts>) -> Reason {
    let objects = &world.scene.objects;
    let has_emitter = world
        .shown()
        .any(|(_, object)| matches!(object.body, Body::Emitter(_)));
    let is_any_away =
        objects.iter().filter(|object| object.visible).count() > world.shown().count();
    let aim = "check the camera's `position` and `target`; `sceneview info` gives all bounds";
    match best {
        None if has_emitter => Reason::new(
            format!("no particle is alive at {} s", world.time),
            "try another --time, or check the emitter's `rate`, `bursts` and `stop`",
        ),
        None if is_any_away => Reason::new(
            format!("nothing is there at {} s", world.time),
            "try another --time, or check `delay`, `duration` and a keyed `scale`",
        ),
        None => Reason::new(
            "the scene has nothing visible to draw",
            "check `objects`, and `visible`",
        ),
        Some(Whereabouts::Behind) => Reason::new("everything is behind the camera", aim),
        Some(Whereabouts::Beside) => Reason::new("nothing is in view", aim),
        Some(Whereabouts::Clipped) => Reason::new(
            "all that is in view is nearer than `near` or farther than `far`",
            "leave them out, and they are fitted to the scene",
        ),
        Some(Whereabouts::InView) => Reason::new(
            "nothing that is in view shows",
            "it may be too small, clear, seen from its back, or of the background's colour",
        ),
    }
}
