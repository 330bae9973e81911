//! Builds the tree of objects, with each use expanded, and what all objects have.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use super::animation::find_node;
use crate::asset::surface::Blend;
use crate::base::diagnostic::{Diagnostic, Fix};
use crate::base::{random, time};
use crate::document::{
    self, Document, Field, Keyed, KeysMode, Kinds, ObjectFields, PathMode, Playhead, Read, outline,
};
use crate::io::files::Source;
use crate::scene::Scope;
use crate::scene::clock::Clock;
use crate::scene::object::{Body, Object};
use crate::scene::parts::Part;
use crate::scene::placement::Placement;

#[derive(Default)]
pub(super) struct ObjectList<'a> {
    pub objects: Vec<Object>,
    /// One for each object.
    pub written: Vec<Written<'a>>,
    pub scopes: Vec<Scope>,
    /// One for each scope.
    pub texts: Vec<Arc<Source>>,
    /// Only a name with a slash can be that of an object in another file.
    names_with_slash: FxHashSet<String>,
}

/// The objects, by their whole names.
pub(super) type Names<'a> = FxHashMap<&'a str, usize>;

impl ObjectList<'_> {
    pub fn by_name(&self) -> Names<'_> {
        let names = self.objects.iter().map(|object| object.name.as_str());
        names.zip(0..).collect()
    }

    /// What the names of an object's file start with.
    pub fn prefix_of(&self, object: usize) -> String {
        let holder = self.scopes[self.objects[object].scope].holder;
        holder.map_or(String::new(), |holder| {
            format!("{}/", self.objects[holder].name)
        })
    }
}

/// The object that is called `name` in the file whose names start with `prefix`.
pub(super) fn find_object(objects: &Names, prefix: &str, name: &str) -> Result<usize, Diagnostic> {
    if let Some(found) = objects.get(format!("{prefix}{name}").as_str()) {
        return Ok(*found);
    }

    let mut known: Vec<&str> = objects
        .keys()
        .filter_map(|whole| whole.strip_prefix(prefix))
        .collect();
    known.sort_unstable();
    Err(Diagnostic::error(format!("there is no object named `{name}`")).suggest(name, known))
}

/// An object as it stands in its file.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    pub object: &'a document::Object,
    pub part: &'a Part,
}

/// The scope whose objects are being added.
struct Expansion {
    /// A position in the list's scopes.
    scope: usize,
    /// Goes before each name: the use's name and a slash.
    prefix: String,
    /// The seeds of the uses around it, mixed. 0 if they are all 0.
    variation: u64,
    /// If its own file loops.
    own_lap: Option<f64>,
    /// How many of the file's objects have been added.
    count: usize,
}

fn placement(common: &ObjectFields) -> Placement {
    let path = common.path.0.as_ref().and_then(Keyed::curve).map(|curve| {
        let mut curve = curve.clone();
        if *common.path_mode == PathMode::Loop {
            curve.mode = KeysMode::Loop;
        }
        Keyed::from(curve)
    });

    Placement {
        position: common.position.value.clone(),
        rotation: common.rotation.value.clone(),
        scale: common.scale.value.clone(),
        spin: *common.spin,
        path,
    }
}

fn clock(common: &ObjectFields, lap: Option<f64>) -> Clock {
    Clock {
        lap,
        delay: time::rounded(*common.delay),
        duration: common.duration.map(time::rounded),
        repeats: *common.repeat,
    }
}

/// A `variation` of 0 leaves the seed as it is.
fn varied(seed: u64, variation: u64) -> u64 {
    match variation {
        0 => seed,
        _ => random::mix(seed, variation),
    }
}

impl<'a> Builder<'a> {
    pub(super) fn objects(&mut self, document: &'a Document) -> ObjectList<'a> {
        let mut list = ObjectList::default();
        self.add_scope(document, None, 0, &mut list);
        list
    }

    /// Adds the objects of the open part. `holder` is the use that they go into.
    fn add_scope(
        &mut self,
        document: &'a Document,
        holder: Option<usize>,
        variation: u64,
        list: &mut ObjectList<'a>,
    ) {
        let user = holder.map(|holder| &list.objects[holder]);
        let own_lap = document.lap();
        let mut expansion = Expansion {
            scope: list.scopes.len(),
            prefix: user.map_or(String::new(), |user| format!("{}/", user.name)),
            variation,
            own_lap,
            count: 0,
        };
        list.texts.push(self.report().source.clone());
        list.scopes.push(Scope {
            holder,
            seed: varied(self.seed.unwrap_or(document.seed.0), variation),
            lap: own_lap.or(user.and_then(|user| list.scopes[user.scope].lap)),
        });

        for object in &*document.objects {
            self.add_object(object, holder, &mut expansion, list);
        }
    }

    /// Adds an object, then its descendants.
    fn add_object(
        &mut self,
        stated: &'a document::Object,
        parent: Option<usize>,
        expansion: &mut Expansion,
        list: &mut ObjectList<'a>,
    ) {
        if self.report().is_full() {
            return;
        }
        let object = self.object(stated, parent, expansion, list);
        expansion.count += 1;
        self.is_animated |= object.placement.moves()
            || object.clock.switches()
            || matches!(object.body, Body::Emitter(_));
        self.check_name_across_files(&object.name, stated, list);

        let number = list.objects.len();
        list.objects.push(object);
        list.written.push(Written {
            object: stated,
            part: self.open.part,
        });

        if let document::Object::Use(used) = stated
            && let Some(part) = self.open.part.used_by(used)
        {
            let variation = varied(expansion.variation, used.seed.0);
            self.within_part(part, |this, document| {
                this.add_scope(document, Some(number), variation, list);
            });
        }
        for child in &*stated.common().children {
            self.add_object(child, Some(number), expansion, list);
        }
        list.objects[number].end = list.objects.len();
    }

    /// The next object of `list`, as yet without descendants.
    fn object(
        &mut self,
        stated: &document::Object,
        parent: Option<usize>,
        expansion: &Expansion,
        list: &ObjectList,
    ) -> Object {
        let common = stated.common();
        let scope = list.scopes[expansion.scope];
        let stated_name = common.name.as_deref();
        let seed = random::mix_text(random::mix(scope.seed, 0), stated_name.unwrap_or_default());

        let body = self.body(stated, seed, scope);
        let body = self
            .placed(stated.origin().span, body)
            .unwrap_or(Body::Group);

        self.check_casting(&common.casts_shadow, &body);
        self.check_order(&common.order, &body);

        let mut noise_seed = !seed;
        let name = match stated_name {
            Some(name) => expansion.prefix.clone() + name,
            None => {
                noise_seed = random::mix(noise_seed, expansion.count as u64);
                let is_taken = |name: &str| self.open.object_names.contains_key(name);
                let name = outline::generated_name(body.kind(), expansion.count, is_taken);
                expansion.prefix.clone() + &name
            }
        };

        let above = parent.map(|parent| &list.objects[parent]);
        // A group has no body of its own, so its settings are the default for what it holds.
        let group = above.filter(|above| above.body.is_group());
        let is_topmost = parent == scope.holder;
        Object {
            name,
            is_named: stated_name.is_some(),
            parent,
            end: list.objects.len() + 1,
            scope: expansion.scope,
            clock: clock(common, expansion.own_lap.filter(|_| is_topmost)),
            noise_seed,
            placement: placement(common),
            attached_to: self.attachment(&common.attach, parent.filter(|_| !is_topmost), list),
            visible: *common.visible && above.is_none_or(|above| above.visible),
            pickable: common
                .pickable
                .unwrap_or(group.is_none_or(|group| group.pickable)),
            casts_shadow: common
                .casts_shadow
                .unwrap_or(group.is_none_or(|group| group.casts_shadow)),
            order: common
                .order
                .unwrap_or(group.map_or(0.0, |group| group.order)),
            body,
        }
    }

    fn body(&mut self, object: &document::Object, seed: u64, scope: Scope) -> Read<Body> {
        Ok(match object {
            document::Object::Group(_) => Body::Group,
            document::Object::Use(_) => Body::Use,
            document::Object::Camera(_) => Body::Camera,
            document::Object::Directional(_) => Body::Light("directional"),
            document::Object::Point(_) => Body::Light("point"),
            document::Object::Spot(_) => Body::Light("spot"),
            document::Object::Trail(trail) => Body::Trail(self.trail(trail, scope.lap)?.into()),
            document::Object::Beam(beam) => Body::Beam(self.beam(beam)?.into()),
            document::Object::Mesh(mesh) => Body::Mesh(self.mesh(mesh)?),
            document::Object::Points(points) => Body::Points(self.points(points, seed)?.into()),
            document::Object::Emitter(emitter) => {
                Body::Emitter(self.emitter(emitter, seed, scope.lap)?.into())
            }
            document::Object::Billboard(billboard) => {
                // Unnamed ones differ by where they start, so that `Random` varies a row of them.
                let position = billboard.common.position.at(Playhead::default());
                let coordinates = position.to_array().map(f64::to_bits);
                let seed = random::mix(seed, coordinates.into_iter().fold(0, random::mix));
                Body::Billboard(self.billboard(billboard, seed)?.into())
            }
        })
    }

    fn attachment(
        &self,
        attach: &Field<Option<String>>,
        parent: Option<usize>,
        list: &ObjectList,
    ) -> Option<usize> {
        let name = attach.as_deref()?;
        let holder = parent.and_then(|parent| list.objects[parent].body.as_mesh());

        // A mesh that could not be built has had its error.
        let is_mesh =
            |parent: usize| matches!(list.written[parent].object, document::Object::Mesh(_));
        if holder.is_none() && parent.is_some_and(is_mesh) {
            return None;
        }
        self.placed(attach.span, find_node(holder, name)).ok()
    }

    fn check_order(&self, order: &Field<Option<f64>>, body: &Body) {
        let is_sorted = |blend: Blend| blend.is_blended() && blend != Blend::Distort;
        if order.is_none() || body.is_group() || body.blends().any(is_sorted) {
            return;
        }

        let diagnostic = if body.blends().any(Blend::is_blended) {
            Diagnostic::warning("`order` does nothing with `Distort`")
                .hint("shifts add up, and are applied once after all else is drawn")
        } else {
            Diagnostic::error("`order` is for what is blended, and this is not")
                .hint("opaque things go by their depth")
        };
        self.report().add(order.span, diagnostic);
    }

    fn check_casting(&self, casts_shadow: &Field<Option<bool>>, body: &Body) {
        let error = || {
            let kind = body.kind();
            Diagnostic::error(format!("`casts_shadow` means nothing for this {kind}"))
        };
        let error = match (**casts_shadow, body) {
            (Some(_), Body::Light(_)) => error().did_you_mean(Fix::RenameField("shadows")),
            (Some(_), Body::Camera) => error().hint("leave it out"),
            (Some(true), _) if !body.is_group() && !body.can_cast_shadow() => {
                let hint = "a sprite needs `blend: Cutout` and `units: World`; `Additive` and \
                            wireframes cast none";
                error().hint(hint)
            }
            _ => return,
        };
        self.report().add(casts_shadow.span, error);
    }

    /// Notes the names that the open part states, and reports those that it repeats.
    pub(super) fn claim_names(&mut self, objects: &'a [document::Object]) {
        for object in objects {
            if !self.report().is_full() {
                self.claim_name(&object.common().name);
                self.claim_names(&object.common().children);
            }
        }
    }

    fn claim_name(&mut self, field: &'a Field<Option<String>>) {
        let Some(name) = field.as_deref() else { return };
        if name.is_empty() {
            return self.report().error(field.span, "a name cannot be empty");
        }

        let first = *self.open.object_names.entry(name).or_insert(field.span);
        if first != field.span {
            let source = &self.report().source;
            let hint = match source.original_range(first.range()) {
                Ok(_) => format!(
                    "an object on line {} has it",
                    source.place(first.range()).line
                ),
                Err(asked_at) => format!("{} gives it to another object", asked_at.place().file),
            };
            let error = Diagnostic::error(format!("the name `{name}` is repeated"));
            self.report().add(field.span, error.hint(hint));
        }
    }

    fn check_name_across_files(
        &self,
        name: &str,
        stated: &document::Object,
        list: &mut ObjectList,
    ) {
        if name.contains('/') && !list.names_with_slash.insert(name.to_owned()) {
            let error = Diagnostic::error(format!("the name `{name}` is repeated"));
            let hint = "a used object is called by the name of its use, a slash, and its own";
            self.report()
                .add(stated.common().name.span, error.hint(hint));
        }
    }
}
