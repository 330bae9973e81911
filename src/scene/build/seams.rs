//! Warns of what would jump at the seam of a loop.
//!
//! Something closes if, left to run on past the end of the lap, it would be there what it is at
//! the start. So keys that loop with a period that fits the lap close, even if they jump.

use glam::{DAffine3, DVec2, DVec4};

use super::objects::Written;
use crate::base::diagnostic::Diagnostic;
use crate::base::span::Span;
use crate::base::time;
use crate::document::{
    self, KeysMode, Kinds, MaterialUse, ParticleFields, Playhead, StatedTrack, spelling,
};
use crate::scene::Scene;
use crate::scene::camera::{CameraSpec, Mount};
use crate::scene::clock::Reading;
use crate::scene::object::Body;
use crate::scene::parts::Part;
use crate::scene::picture::SpritePicture;
use crate::scene::ribbon::BeamEnd;
use crate::scene::shader::Shader;
use crate::scene::sprite::Look;

/// The share of a value by which it may miss.
const CLOSE: f64 = 1e-3;

/// An object on the two sides of the seam of the nearest loop around it.
#[derive(Clone, Copy)]
struct Seam {
    lap: f64,
    start: Side,
    /// Where the lap ends, before any clock has wrapped.
    end: Side,
    /// The microsecond before that.
    last: Reading,
}

impl Seam {
    /// Whether the seam cuts the object off. One whose `duration` ends just there goes by its own
    /// clock, but that is a jump all the same if it is straight back.
    fn is_reached(&self) -> bool {
        self.end.reading.is_present || (self.last.is_present && self.start.reading.is_present)
    }
}

#[derive(Clone, Copy)]
struct Side {
    reading: Reading,
    /// Whether it or an ancestor has a scale of zero.
    is_flat: bool,
}

/// `own` is the part of the scene's own file.
pub(super) fn warn(scene: &Scene, own: &Part, written: &[Written]) {
    if scene.scopes.iter().all(|scope| scope.lap.is_none()) {
        return;
    }
    warn_of_settings(scene, own);

    let mut subjects = Vec::new();
    for (number, seam) in seams(scene).into_iter().enumerate() {
        subjects.push(seam.filter(Seam::is_reached).map(|seam| Subject {
            scene,
            number,
            seam,
            written: written[number],
        }));
    }

    // Whether an object, or any that it carries, can be seen at its seam or steers what is.
    let mut is_seen = vec![false; subjects.len()];
    for camera in scene.cameras.iter().filter_map(CameraSpec::stated) {
        let is_there = match camera.mount {
            Mount::World(_) => true,
            Mount::Object(object) => subjects[object].as_ref().is_some_and(Subject::shows),
        };
        if let Some(target) = camera.looks_at {
            is_seen[target] |= is_there;
        }
    }
    for (object, subject) in scene.objects.iter().zip(&subjects) {
        if let Body::Beam(beam) = &object.body
            && let BeamEnd::Object(end) = beam.end
        {
            is_seen[end] |= subject.as_ref().is_some_and(Subject::shows);
        }
    }
    for (number, object) in scene.objects.iter().enumerate().rev() {
        is_seen[number] |= subjects[number].as_ref().is_some_and(Subject::shows);
        if let Some(parent) = object.parent {
            is_seen[parent] |= is_seen[number];
        }
    }

    for subject in subjects.iter().flatten() {
        if is_seen[subject.number] {
            subject.check();
        }
    }
    warn_of_cuts(scene, &subjects);
}

/// Of what vanishes at the seam, because a `delay` keeps it from the start of the lap. The warning
/// is at the topmost such `delay`.
fn warn_of_cuts(scene: &Scene, subjects: &[Option<Subject>]) {
    let mut is_cut = vec![false; subjects.len()];
    for subject in subjects.iter().flatten().rev() {
        if subject.seam.start.reading.is_present || !subject.seam.last.is_present {
            continue;
        }
        if !is_cut[subject.number] && !subject.vanishes_with_its_clock() {
            continue;
        }

        let object = &scene.objects[subject.number];
        let parent = object.parent.filter(|_| object.clock.lap.is_none());
        match parent.and_then(|parent| subjects[parent].as_ref()) {
            Some(parent) if !parent.seam.start.reading.is_present => is_cut[parent.number] = true,
            _ => {
                let hint = "it is there at the end of the lap and not at the start: give it a \
                            `duration` that ends within the lap";
                let delay = &subject.written.object.common().delay;
                subject.warn(delay.span, "the time span", "does", hint);
            }
        }
    }
}

/// None for an object that is in no loop.
fn seams(scene: &Scene) -> Vec<Option<Seam>> {
    let mut seams: Vec<Option<Seam>> = Vec::with_capacity(scene.objects.len());
    for (number, object) in scene.objects.iter().enumerate() {
        let side_at = |time| Side {
            reading: Reading::at(time),
            is_flat: false,
        };
        let above = match object.clock.lap {
            Some(lap) => Some(Seam {
                lap,
                start: side_at(0.0),
                end: side_at(lap),
                last: Reading::at(time::rounded(lap - 1e-6)),
            }),
            None => object.parent.and_then(|parent| seams[parent]),
        };

        let below = |side: Side| {
            let reading = object.clock.read_past_seam(side.reading);
            let scale = object
                .placement
                .scale
                .at(scene.playhead(number, reading.time));
            Side {
                reading,
                is_flat: side.is_flat || scale.0.element_product() == 0.0,
            }
        };
        seams.push(above.map(|seam| Seam {
            start: below(seam.start),
            end: below(seam.end),
            last: object.clock.read_past_seam(seam.last),
            ..seam
        }));
    }
    seams
}

/// Of the background, the ambient light, and the lists of cameras and lights.
fn warn_of_settings(scene: &Scene, own: &Part) {
    let (Some(lap), Some(document)) = (scene.scopes[0].lap, &own.document) else {
        return;
    };
    let start = scene.own_playhead(0.0, 0);
    let end = Playhead { time: lap, ..start };

    let of_objects = [document.objects.span, document.materials.span];
    let is_stated = [document.objects.is_stated, document.materials.is_stated];
    for stated in &own.tracks {
        let mut spans = of_objects.iter().zip(is_stated);
        let is_setting = !spans.any(|(span, is_stated)| is_stated && span.holds(stated.span));
        if is_setting && !track_closes(stated, start, end) {
            let what = format!("the keys of `{}` do", stated.field.name);
            own.report
                .add(stated.span, warning(&what, lap).hint(KEYS_HINT));
        }
    }
}

const KEYS_HINT: &str = "end them on their first value, or give the object a shorter `duration`";

/// `what` is the subject and its verb.
fn warning(what: &str, lap: f64) -> Diagnostic {
    Diagnostic::warning(format!("{what} not close in the loop of {lap} s"))
}

fn track_closes(stated: &StatedTrack, start: Playhead, end: Playhead) -> bool {
    let first = stated.track.at(start);
    let mut last = stated.track.at(end);
    if stated.field.unit == Some("degrees") {
        last -= ((last - first) / 360.0).round() * 360.0;
    }
    are_close(first, last)
}

fn are_close(a: DVec4, b: DVec4) -> bool {
    // So that a value of zero can be missed by a rounding error too.
    const SMALLEST: f64 = 1e-3;
    a.distance(b) <= CLOSE * a.length().max(SMALLEST)
}

/// For two transforms of a thing of this radius.
fn are_alike(a: &DAffine3, b: &DAffine3, radius: f64) -> bool {
    let axes = (0..3).map(|axis| [a, b].map(|one| one.matrix3.col(axis)));
    let mut misses = axes.map(|[a, b]| a.distance(b) > CLOSE * a.length());
    !misses.any(|is_missed| is_missed) && a.translation.distance(b.translation) <= CLOSE * radius
}

/// None for a material that is written in place.
fn tracks_of_named<'a>(material: &Option<MaterialUse>, part: &'a Part) -> &'a [StatedTrack] {
    match material {
        Some(MaterialUse::Named(name)) => part.tracks_of_material(name),
        _ => &[],
    }
}

/// Adds those that all live particles follow, in every generation. The rest are read at a birth,
/// and change no particle that is already there.
fn add_tracks_of_particles<'a>(
    particles: &ParticleFields,
    part: &'a Part,
    tracks: &mut Vec<&'a StatedTrack>,
) {
    let paint = &particles.look.paint;
    let appearance = &particles.appearance;
    let spans = [
        paint.blend.stated_span(),
        paint.dissolve.stated_span(),
        paint.shader.stated_span(),
        appearance.material.stated_span(),
        appearance.trail.stated_span(),
    ];
    for span in spans.into_iter().flatten() {
        tracks.extend(part.tracks_in(span));
    }
    tracks.extend(tracks_of_named(&appearance.material, part));

    for child in particles.children.emitters() {
        add_tracks_of_particles(&child.particles, part, tracks);
    }
}

/// One object that is present at the end of its lap.
struct Subject<'a> {
    scene: &'a Scene,
    number: usize,
    seam: Seam,
    written: Written<'a>,
}

impl Subject<'_> {
    fn body(&self) -> &Body {
        &self.scene.objects[self.number].body
    }

    fn playhead(&self, side: Side) -> Playhead {
        self.scene.playhead(self.number, side.reading.time)
    }

    /// Whether its own body makes a difference to the picture, on either side.
    fn shows(&self) -> bool {
        let Seam { start, end, .. } = self.seam;
        let shows_at_start = start.reading.is_present && self.has_substance(start);
        self.scene.objects[self.number].visible && (shows_at_start || self.has_substance(end))
    }

    /// Whether it is seen at the end of the lap, and would go if its clock were set back. Particles
    /// and trails live on from the lap before, and cameras may take turns.
    fn vanishes_with_its_clock(&self) -> bool {
        !matches!(
            self.body(),
            Body::Emitter(_) | Body::Trail(_) | Body::Camera
        ) && self.scene.objects[self.number].visible
            && self.has_substance(self.seam.end)
    }

    fn has_substance(&self, side: Side) -> bool {
        let playhead = self.playhead(side);
        let has_color = |look: &Look| !look.blend.is_blended() || look.color.at(playhead).0.w > 0.0;

        let has_substance = match self.body() {
            Body::Group => false,
            Body::Use => self.inner_lap().is_some(),
            Body::Camera | Body::Emitter(_) | Body::Trail(_) => true,
            Body::Beam(beam) => has_color(&beam.ribbon.look),
            Body::Light(_) => {
                let lights = &self.scene.lights;
                let found = lights.binary_search_by_key(&Some(self.number), |light| light.object);
                found.is_ok_and(|light| lights[light].intensity.at(playhead) > 0.0)
            }
            Body::Points(points) => has_color(&points.look),
            Body::Billboard(billboard) => {
                has_color(&billboard.look) && billboard.size.at(playhead).height > 0.0
            }
            Body::Mesh(mesh) => mesh.parts.iter().any(|part| {
                let surface = part.material.surface_at(playhead);
                !surface.blend.is_blended() || surface.color.w > 0.0
            }),
        };
        has_substance && !side.is_flat
    }

    /// Of the file that it uses, if that loops.
    fn inner_lap(&self) -> Option<f64> {
        let first_held = self.scene.objects.get(self.number + 1)?;
        first_held
            .clock
            .lap
            .filter(|_| first_held.parent == Some(self.number))
    }

    fn check(&self) {
        const PLACEMENT: [&str; 3] = ["position", "rotation", "scale"];

        let start = self.playhead(self.seam.start);
        let end = self.playhead(self.seam.end);
        self.check_motion(start, end);
        self.check_clip(start, end);

        // Otherwise only where it is matters, to what it carries, steers or will give birth to.
        let shows = match self.body() {
            Body::Emitter(emitter) => self.shows() && !emitter.is_over_by(end.time),
            _ => self.shows(),
        };

        let is_placement = |stated: &&StatedTrack| PLACEMENT.contains(&stated.field.name);
        let mut tracks: Vec<&StatedTrack> = self.own_tracks().filter(is_placement).collect();
        if shows {
            let of_look = self.tracks_of_look().into_iter();
            tracks.extend(of_look.filter(|stated| !is_placement(stated)));
        }
        for stated in tracks {
            let name = stated.field.name;
            if !track_closes(stated, start, end) {
                self.warn(
                    stated.span,
                    &format!("the keys of `{name}`"),
                    "do",
                    KEYS_HINT,
                );
            }
        }

        let span = self.written.object.origin().span;
        let jumps = |picture: &&SpritePicture| !picture.is_alike_at(start.time, end.time);
        if shows && self.pictures().iter().any(jumps) {
            let hint = "choose an `fps` at which it plays a whole number of times";
            self.warn(span, "the flipbook", "does", hint);
        }
        let ends_between = |scroll: DVec2| {
            let repeats = scroll * (end.time - start.time);
            !repeats.abs_diff_eq(repeats.round(), CLOSE)
        };
        if shows && self.scrolls().any(ends_between) {
            let hint = "make it move by whole repeats in a lap";
            self.warn(span, "the `uv_scroll`", "does", hint);
        }
        if let Some(lap) = self.inner_lap()
            && (end.time - start.time + CLOSE).rem_euclid(lap) > 2.0 * CLOSE
        {
            let hint = format!("make the outer `duration` a multiple of {lap}");
            self.warn(span, "the loop", "does", &hint);
        }
    }

    fn check_motion(&self, start: Playhead, end: Playhead) {
        let placement = &self.scene.objects[self.number].placement;
        let common = self.written.object.common();

        let turn = placement
            .spin_at(start.time)
            .angle_between(placement.spin_at(end.time));
        if turn > CLOSE {
            let whole_turn = 360.0 / self.seam.lap;
            let hint = format!("a multiple of {whole_turn} degrees a second makes whole turns");
            self.warn(common.spin.span, "the `spin`", "does", &hint);
        }

        if let Some(path) = &placement.path
            && !are_close(path.at(start).extend(0.0), path.at(end).extend(0.0))
        {
            let hint = "bring it back to its start at the scene's `duration`";
            self.warn(common.path.span, "the `path`", "does", hint);
        }
    }

    fn check_clip(&self, start: Playhead, end: Playhead) {
        let (Body::Mesh(body), document::Object::Mesh(mesh)) = (self.body(), self.written.object)
        else {
            return;
        };
        let (Some(rig), Some(playback)) = (&body.rig, body.playback) else {
            return;
        };

        // A lap that is written with a few decimals may end just short of a clip's period.
        let duration = rig.clips[playback.clip].duration;
        let played = (end.time - start.time) * playback.speed.abs();
        let fits = playback.mode == KeysMode::Loop
            && (played + CLOSE).rem_euclid(duration.max(CLOSE)) <= 2.0 * CLOSE;

        let [first, last] = [start, end].map(|side| rig.pose(body.clip_at(side.time)));
        let mut weights = first.weights.iter().zip(&last.weights);
        let mut joints = first.joints.iter().zip(&last.joints);
        let is_alike = weights.all(|(a, b)| f64::from(a - b).abs() <= CLOSE)
            && joints.all(|(a, b)| are_alike(a, b, body.extent.radius));
        if !fits && !is_alike {
            let plays = (played / duration).round().max(1.0);
            let speed = spelling::tidy(plays * duration / self.seam.lap);
            let hint = format!("at a `speed` of {speed} it plays a whole number of times in a lap");
            self.warn(mesh.animation.span, "the clip", "does", &hint);
        }
    }

    /// Those that are written in it, without its children's.
    fn own_tracks(&self) -> impl Iterator<Item = &StatedTrack> {
        let Written { object, part } = self.written;
        let children = &object.common().children;
        let is_own =
            |stated: &&StatedTrack| !(children.is_stated && children.span.holds(stated.span));
        part.tracks_in(object.origin().span).iter().filter(is_own)
    }

    /// Those that change how it looks at once, with those of the materials that it names.
    fn tracks_of_look(&self) -> Vec<&StatedTrack> {
        let Written { object, part } = self.written;
        let mut tracks = Vec::new();
        match object {
            document::Object::Emitter(emitter) => {
                add_tracks_of_particles(&emitter.particles, part, &mut tracks);
            }
            document::Object::Mesh(mesh) => {
                tracks.extend(self.own_tracks());
                tracks.extend(tracks_of_named(&mesh.material, part));
            }
            _ => tracks.extend(self.own_tracks()),
        }
        tracks
    }

    fn scrolls(&self) -> impl Iterator<Item = DVec2> {
        let of_ribbons = self.body().ribbons().map(|ribbon| ribbon.uv_scroll);
        let materials = self
            .body()
            .mesh_parts()
            .filter_map(|part| part.material.keyed.as_ref());
        materials
            .map(|material| *material.uv_scroll)
            .chain(of_ribbons)
    }

    /// Those that play by its clock.
    fn pictures(&self) -> Vec<&SpritePicture> {
        let mut pictures = Vec::new();
        let mut shaders: Vec<&Shader> = Vec::new();

        // The sprite of a particle plays by that particle's age.
        let mut looks: Vec<&Look> = self.body().ribbons().map(|ribbon| &ribbon.look).collect();
        match self.body() {
            Body::Billboard(billboard) => looks.push(&billboard.look),
            Body::Points(points) => {
                looks.push(&points.look);
                pictures.extend(points.own.iter().filter_map(|own| own.picture.as_ref()));
            }
            _ => {}
        }

        for part in self.body().mesh_parts() {
            pictures.extend(part.material.picture.iter().map(|tiled| &tiled.picture));
            shaders.extend(part.material.shader.as_deref());
        }
        for look in looks {
            pictures.push(&look.picture);
            shaders.extend(self.scene.sprite_classes[look.class].shader.as_deref());
        }
        pictures.extend(shaders.into_iter().flat_map(Shader::pictures));
        pictures
    }

    fn warn(&self, span: Span, what: &str, verb: &str, hint: &str) {
        // By its name in its own file, so that many uses of that file share one warning.
        let object = &self.scene.objects[self.number];
        let holder = self.scene.scopes[object.scope].holder;
        let prefix = holder.map_or(0, |holder| self.scene.objects[holder].name.len() + 1);

        let what = format!("{what} of `{}` {verb}", &object.name[prefix..]);
        let warning = warning(&what, self.seam.lap).hint(hint);
        self.written.part.report.add(span, warning);
    }
}
