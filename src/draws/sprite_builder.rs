//! Making the `Sprite`s of one object, for one view.

use bytemuck::Zeroable;
use glam::{DAffine3, DVec2, DVec3, Vec2, Vec3};

use super::View;
use super::sprite::{Sprite, Style};
use crate::base::{color, random};
use crate::document::{Keyed, Playhead};
use crate::scene::dissolve::Dissolve;
use crate::scene::object::{Billboard, Facing, Points};
use crate::scene::picture::{Moment, SpritePicture};
use crate::scene::ribbon::RibbonLook;
use crate::scene::sprite::{Look, Units};
use crate::world::{FrameChoice, Swarm, World, mean_scale, radians};

#[derive(Clone, Copy)]
pub(super) struct SpriteBuilder<'a> {
    world: &'a World<'a>,
    view: &'a View,
    object: usize,
    transform: &'a DAffine3,
    playhead: Playhead,
    /// Of the look, in the list's `Details`.
    row: u32,
}

impl<'a> SpriteBuilder<'a> {
    pub fn new(world: &'a World<'a>, view: &'a View, object: usize) -> Self {
        Self {
            world,
            view,
            object,
            transform: &world.transforms[object],
            playhead: world.playhead(object),
            row: 0,
        }
    }

    pub fn with_row(self, row: u32) -> Self {
        Self { row, ..self }
    }

    /// What is the same for every segment of a ribbon. Their joints have the colours.
    pub fn segment(self, ribbon: &RibbonLook) -> Sprite {
        let look = &ribbon.look;
        let frames = self.frames_now(look, &look.picture, self.playhead.own_seed);
        let mut sprite = self.template(look);
        show(&mut sprite, look, &look.picture, frames, 0.0);

        sprite.anchor = Vec2::splat(0.5);
        sprite.soft = (ribbon.soft * self.world.unit(self.object)) as f32;
        sprite.style = sprite.style.for_segment();
        sprite
    }

    pub fn billboard(self, billboard: &Billboard) -> Sprite {
        let look = &billboard.look;
        let frames = self.frames_now(look, &look.picture, billboard.seed);
        let mut sprite = self.template(look);
        let size = billboard.size.at(self.playhead);
        show(&mut sprite, look, &look.picture, frames, size.height as f32);

        let aspect = look.picture.frame(frames.picture as usize).shape.aspect;
        sprite.size.x = size.width(aspect);
        sprite.size *= self.billboard_scale(billboard);
        sprite.position = self.relative_to_eye(self.transform.translation);
        sprite.angle = sprite_angle(&billboard.angle, self.playhead);
        sprite.soft = (billboard.soft * self.world.unit(self.object)) as f32;
        // A flat one has the object's own axes, mirrored or not.
        if look.facing != Facing::Flat {
            sprite.style = sprite.style.mirrored(self.mirrored_axes());
        }
        sprite
    }

    /// Makes each point from its number.
    pub fn points(self, points: &'a Points) -> impl Fn(usize) -> Sprite + Sync {
        let look = &points.look;
        let scale = self.size_scale(look);
        let mut template = self.template(look);
        template.angle = sprite_angle(&points.angle, self.playhead);
        let plain_size = points.size.at(self.playhead) as f32;

        move |number| {
            let own = points.own.get(number);
            let picture = own
                .and_then(|own| own.picture.as_ref())
                .unwrap_or(&look.picture);
            let size = own.and_then(|own| own.size).unwrap_or(plain_size);
            let color = own
                .and_then(|own| own.color)
                .or(points.cloud.colors.get(number).copied());
            let position = points.origin + points.cloud.positions[number].as_dvec3();

            let mut sprite = Sprite {
                position: self.relative_to_eye(self.transform.transform_point3(position)),
                color: color.unwrap_or(template.color),
                index: number as u32,
                ..template
            };
            let frames = self.frames_now(look, picture, random::mix(points.seed, number as u64));
            show(&mut sprite, look, picture, frames, size * scale);
            sprite
        }
    }

    /// Makes each particle from its position in `swarm`.
    pub fn particles(
        self,
        swarm: &'a Swarm<'a>,
        look: &'a Look,
    ) -> impl Fn(usize) -> Sprite + Sync {
        let scale = self.size_scale(look);
        let template = self.template(look);

        move |number| {
            let particle = &swarm.particles[number];
            let mut sprite = Sprite {
                position: self.relative_to_eye(particle.position),
                angle: particle.angle,
                life: particle.life,
                color: particle.color,
                intensity: swarm.intensity(number),
                soft: swarm.softness(number),
                index: particle.index,
                ..template
            };

            let height = particle.size * scale;
            show(
                &mut sprite,
                look,
                &look.picture,
                swarm.frames(number),
                height,
            );
            sprite.size.x *= swarm.aspect(number);
            if self.row != 0 {
                sprite.dissolved = sprite
                    .dissolved
                    .saturating_add(fraction(swarm.dissolved(number)));
            }
            if let Some(streak) = swarm.streak(number) {
                self.stretch(&mut sprite, streak, look.units);
            }
            sprite
        }
    }

    /// What the size of a point or particle is multiplied by.
    pub fn size_scale(self, look: &Look) -> f32 {
        match look.units {
            Units::World => mean_scale(self.transform) as f32,
            Units::Pixels => 1.0,
        }
    }

    /// What the width and height of a billboard are multiplied by.
    pub fn billboard_scale(self, billboard: &Billboard) -> Vec2 {
        let axes = &self.transform.matrix3;
        let up = match billboard.look.facing {
            Facing::Flat => axes.z_axis,
            _ => axes.y_axis,
        };
        match billboard.look.units {
            Units::World => DVec2::new(axes.x_axis.length(), up.length()).as_vec2(),
            Units::Pixels => Vec2::ONE,
        }
    }

    /// What is the same for every sprite with this look.
    fn template(self, look: &Look) -> Sprite {
        let is_pickable = self.world.scene.objects[self.object].pickable;
        Sprite {
            intensity: look.intensity.at(self.playhead) as f32,
            color: color::pack(look.color.at(self.playhead).0),
            style: Style::new(self.object, is_pickable, look),
            row: self.row,
            dissolved: fraction(Dissolve::at(look.dissolve.as_deref(), self.playhead).amount),
            class: look.class as u32,
            ..Sprite::zeroed()
        }
    }

    /// The frames of something that follows its object's clock, and has no life of its own.
    fn frames_now(self, look: &Look, picture: &SpritePicture, seed: u64) -> FrameChoice {
        let moment = Moment {
            time: self.playhead.time,
            life: 0.0,
            seed,
        };
        FrameChoice::at(moment, self.world.scene, look, picture)
    }

    fn relative_to_eye(self, position: DVec3) -> Vec3 {
        (position - self.view.eye()).as_vec3()
    }

    /// A bit for each of X and Y that an odd number of scales, up through the parents, reverse.
    fn mirrored_axes(self) -> u32 {
        let mut axes = 0;
        for number in self.world.scene.lineage(self.object) {
            let scale = &self.world.scene.objects[number].placement.scale;
            let scale = scale.at(self.world.playhead(number)).0;
            axes ^= scale.truncate().is_negative_bitmask();
        }
        axes
    }

    /// Lengthens it by `streak` as the camera sees that, so one that flies at the eye stays round.
    fn stretch(self, sprite: &mut Sprite, streak: DVec3, units: Units) {
        let to_camera = self.view.axes.transpose();
        let position = to_camera * sprite.position.as_dvec3();
        let streak = to_camera * streak;

        // In perspective, what comes nearer also moves away from the middle of the picture.
        let approach = if self.view.is_perspective() && position.z < 0.0 {
            streak.z / position.z
        } else {
            0.0
        };
        let seen = streak.truncate() - position.truncate() * approach;
        if seen == DVec2::ZERO {
            return;
        }

        let scale = match units {
            Units::World => 1.0,
            Units::Pixels => self.view.picture_pixels_per_unit(-position.z).abs(),
        };
        sprite.size.y += (seen.length() * scale) as f32;
        sprite.angle += (-seen.x as f32).atan2(seen.y as f32);
    }
}

fn fraction(share: f32) -> u16 {
    (share * f32::from(u16::MAX)).round() as u16
}

/// In radians, from degrees of single precision.
fn sprite_angle(degrees: &Keyed<f64>, playhead: Playhead) -> f32 {
    radians(f64::from(degrees.at(playhead) as f32))
}

/// Gives a sprite a frame of `picture`, with that frame's width and anchor.
#[inline]
fn show(
    sprite: &mut Sprite,
    look: &Look,
    picture: &SpritePicture,
    frames: FrameChoice,
    height: f32,
) {
    let shown = picture.frame(frames.picture as usize);
    sprite.style = sprite.style.showing(shown.kind);
    sprite.picture = shown.value;
    sprite.choices = frames.textures;
    sprite.fade = frames.fade;
    sprite.anchor = look.anchor.unwrap_or(shown.shape.pivot);
    sprite.size = Vec2::new(height * shown.shape.aspect, height);
}
