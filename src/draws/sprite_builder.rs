//! Making the `Sprite`s of one object, for one view.

use bytemuck::Zeroable;
use glam::{DAffine3, DVec2, DVec3, Vec2, Vec3};

use super::View;
use super::sprite::{Sprite, Style};
use super::sprite_list::Maker;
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
    /// Whether the view is a light's.
    is_for_shadow: bool,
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
            is_for_shadow: false,
        }
    }

    pub fn with(self, row: u32, is_for_shadow: bool) -> Self {
        Self {
            row,
            is_for_shadow,
            ..self
        }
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

    pub fn points(self, points: &'a Points) -> PointSprites<'a> {
        let mut template = self.template(&points.look);
        template.angle = sprite_angle(&points.angle, self.playhead);
        PointSprites {
            builder: self,
            points,
            template,
            scale: self.size_scale(&points.look),
            plain_size: points.size.at(self.playhead) as f32,
        }
    }

    pub fn particles(self, swarm: &'a Swarm<'a>, look: &'a Look) -> ParticleSprites<'a> {
        let shader = &self.world.scene.sprite_classes[look.class].shader;
        ParticleSprites {
            builder: self,
            swarm,
            look,
            template: self.template(look),
            scale: self.size_scale(look),
            keeps_life: !self.is_for_shadow || shader.is_some(),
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
        let mut style = Style::new(self.object, is_pickable, look);
        if self.is_for_shadow && self.view.is_perspective() {
            style = style.facing_lamp();
        }
        Sprite {
            intensity: look.intensity.at(self.playhead) as f32,
            color: color::pack(look.color.at(self.playhead).0),
            style,
            row: self.row,
            dissolved: fraction(Dissolve::at(look.dissolve.as_deref(), self.playhead).amount),
            class: look.class as u32,
            ..Sprite::zeroed()
        }
    }

    /// The frames of something that follows its object's clock, and has no life of its own.
    fn frames_now(&self, look: &Look, picture: &SpritePicture, seed: u64) -> FrameChoice {
        let moment = Moment {
            time: self.playhead.time,
            life: 0.0,
            seed,
        };
        FrameChoice::at(moment, self.world.scene, look, picture)
    }

    #[inline(always)]
    fn relative_to_eye(&self, position: DVec3) -> Vec3 {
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

    /// The length and the angle of `streak` as the camera sees it, so that a sprite which flies at
    /// the eye stays round.
    fn stretch(&self, position: Vec3, streak: DVec3, units: Units) -> (f32, f32) {
        let to_camera = self.view.axes.transpose();
        let position = to_camera * position.as_dvec3();
        let streak = to_camera * streak;

        // In perspective, what comes nearer also moves away from the middle of the picture.
        let approach = if self.view.is_perspective() && position.z < 0.0 {
            streak.z / position.z
        } else {
            0.0
        };
        let seen = streak.truncate() - position.truncate() * approach;
        if seen == DVec2::ZERO {
            return (0.0, 0.0);
        }

        let scale = match units {
            Units::World => 1.0,
            Units::Pixels => self.view.picture_pixels_per_unit(-position.z).abs(),
        };
        let angle = (-seen.x as f32).atan2(seen.y as f32);
        ((seen.length() * scale) as f32, angle)
    }
}

pub(super) struct PointSprites<'a> {
    builder: SpriteBuilder<'a>,
    points: &'a Points,
    template: Sprite,
    scale: f32,
    /// Of a point that has none of its own.
    plain_size: f32,
}

impl Maker for PointSprites<'_> {
    fn count(&self) -> usize {
        self.points.cloud.positions.len()
    }

    #[inline(always)]
    fn sprite(&self, number: usize) -> Sprite {
        let Self {
            builder, points, ..
        } = self;
        let look = &points.look;
        let own = points.own.get(number);
        let picture = own
            .and_then(|own| own.picture.as_ref())
            .unwrap_or(&look.picture);
        let size = own.and_then(|own| own.size).unwrap_or(self.plain_size);
        let color = own
            .and_then(|own| own.color)
            .or(points.cloud.colors.get(number).copied());
        let position = points.origin + points.cloud.positions[number].as_dvec3();

        let mut sprite = Sprite {
            position: builder.relative_to_eye(builder.transform.transform_point3(position)),
            color: color.unwrap_or(self.template.color),
            index: number as u32,
            ..self.template
        };
        let frames = builder.frames_now(look, picture, random::mix(points.seed, number as u64));
        show(&mut sprite, look, picture, frames, size * self.scale);
        sprite
    }

    fn glance(&self, number: usize) -> u32 {
        let cloud = &self.points.cloud;
        let red = cloud.colors.get(number).map_or(0, |color| color[0]);
        cloud.positions[number].y.to_bits() ^ u32::from(red)
    }
}

pub(super) struct ParticleSprites<'a> {
    builder: SpriteBuilder<'a>,
    swarm: &'a Swarm<'a>,
    look: &'a Look,
    template: Sprite,
    scale: f32,
    /// Only a shader reads it, and a shadow map must not be drawn again for it alone.
    keeps_life: bool,
}

impl Maker for ParticleSprites<'_> {
    fn count(&self) -> usize {
        self.swarm.particles.len()
    }

    #[inline(always)]
    fn sprite(&self, number: usize) -> Sprite {
        let Self { swarm, look, .. } = *self;
        let particle = &swarm.particles[number];
        let mut sprite = Sprite {
            position: self.builder.relative_to_eye(particle.position),
            angle: particle.angle,
            life: if self.keeps_life { particle.life } else { 0.0 },
            color: particle.color,
            intensity: swarm.intensity(number),
            soft: swarm.softness(number),
            index: particle.index,
            ..self.template
        };

        let height = particle.size * self.scale;
        show(
            &mut sprite,
            look,
            &look.picture,
            swarm.frames(number),
            height,
        );
        sprite.size.x *= swarm.aspect(number);
        if sprite.row != 0 {
            let more = fraction(swarm.dissolved(number));
            sprite.dissolved = sprite.dissolved.saturating_add(more);
        }
        if let Some(streak) = swarm.streak(number) {
            let (length, angle) = self.builder.stretch(sprite.position, streak, look.units);
            sprite.size.y += length;
            sprite.angle += angle;
        }
        sprite
    }

    fn glance(&self, number: usize) -> u32 {
        let particle = &self.swarm.particles[number];
        particle.position.x.to_bits() as u32 ^ u32::from(particle.color[3])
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
#[inline(always)]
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
