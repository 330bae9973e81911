//! Turns the few numbers of a stance into a rotation for each bone.
//!
//! What is farther from the hips follows an earlier stance. That lag makes the arms flow, and the
//! cloth swing on after the body has stopped.

use glam::{EulerRot, Quat, Vec2, Vec3, vec3};

use super::skeleton::Bone::{self, *};
use super::skeleton::Side;

/// What the dancer means to do at one moment. Angles are degrees.
#[derive(Default)]
pub struct Stance {
    /// Of the whole body, to her left. All else is in the space that turns with it.
    pub turn: f32,
    /// Of the hips, from rest.
    pub shift: Vec3,
    /// Of the chest, to her left.
    pub twist: f32,
    /// Of the chest, to her right.
    pub lean: f32,
    /// How far each arm is swung forwards and raised, from straight out.
    pub arms: [Vec2; 2],
    /// Where each ankle is, as if it were the left one.
    pub ankles: [Vec3; 2],
    /// The weight of the robe's morph target.
    pub flare: f32,
}

/// A stance for each time in seconds. It must hold a little before 0 too.
pub type Motion = fn(f32) -> Stance;

pub struct Pose {
    pub motion: Motion,
    pub time: f32,
}

impl Pose {
    pub fn hips(&self) -> Vec3 {
        let now = self.ago(0.0);
        turned(now.turn, 0.0, 0.0) * (Hips.joint() + now.shift)
    }

    pub fn flare(&self) -> f32 {
        self.ago(0.12).flare
    }

    /// In its parent's space.
    pub fn rotation(&self, bone: Bone) -> Quat {
        let outer = match bone.parent() {
            Some(parent) => self.attitude(parent).inverse(),
            None => turned(self.ago(0.0).turn, 0.0, 0.0),
        };
        (outer * self.attitude(bone)).normalize()
    }

    fn ago(&self, seconds: f32) -> Stance {
        (self.motion)(self.time - seconds)
    }

    /// A bone's rotation in the space that turns with her.
    fn attitude(&self, bone: Bone) -> Quat {
        match bone {
            // The hips tilt against the chest, and the head stays nearly upright.
            Hips => self.trunk(0.0, 0.35, -0.45),
            Spine => self.trunk(0.03, 0.65, 0.4),
            Chest => self.trunk(0.06, 1.0, 1.0),
            Head => self.trunk(0.16, 0.6, 0.5),
            Hood => self.tail(0.25, -20.0),
            HoodTip => self.tail(0.42, -62.0),
            Skirt => self.cloth(0.05),
            Hem => self.cloth(0.14),
            Arm(side) => self.arm(side, 0.0, -10.0),
            Forearm(side) => self.arm(side, 0.08, 12.0),
            Hand(side) => self.arm(side, 0.15, 8.0),
            Thigh(side) => self.leg(side)[0],
            Shin(side) => self.leg(side)[1],
            Foot(side) => {
                // The toes stay down when the heel rises.
                let lift = self.ago(0.0).ankles[side as usize].y - bone.joint().y;
                turned(side.sign() * 28.0, (lift * 420.0).min(65.0), 0.0)
            }
        }
    }

    /// Takes these shares of the twist and the lean.
    fn trunk(&self, lag: f32, twist: f32, lean: f32) -> Quat {
        let then = self.ago(lag);
        turned(then.twist * twist, 0.0, then.lean * lean)
    }

    /// The hood's tail hangs by `droop`, until a spin lifts it.
    fn tail(&self, lag: f32, droop: f32) -> Quat {
        let then = self.ago(lag);
        let left_behind = 0.3 * (then.turn - self.ago(0.0).turn);
        turned(
            1.4 * then.twist + left_behind,
            droop * (1.0 - 0.8 * then.flare),
            0.0,
        )
    }

    /// The robe hangs towards where the hips were.
    fn cloth(&self, lag: f32) -> Quat {
        let (now, then) = (self.ago(0.0), self.ago(lag));
        let swing = 90.0 * (then.shift.x - now.shift.x) - 0.45 * then.lean;
        turned(0.6 * then.twist + 0.4 * (then.turn - now.turn), 0.0, swing)
    }

    /// `bend` swings it further forwards, so that the elbow is never locked.
    fn arm(&self, side: Side, lag: f32, bend: f32) -> Quat {
        let aim = self.ago(lag).arms[side as usize];
        self.attitude(Chest) * turned(-side.sign() * (aim.x + bend), 0.0, side.sign() * aim.y)
    }

    /// The thigh and the shin that reach the ankle, with the knee over the toes. They are equally long.
    fn leg(&self, side: Side) -> [Quat; 2] {
        let now = self.ago(0.0);
        let socket = self.attitude(Hips) * (Thigh(side).joint() - Hips.joint());
        let reach = side.mirror(now.ankles[side as usize]) - (Hips.joint() + now.shift + socket);

        let length = Thigh(side).joint().distance(Shin(side).joint());
        let bulge = (length * length - reach.length_squared() / 4.0)
            .max(0.0)
            .sqrt();
        let ahead = side
            .mirror(vec3(0.4, 0.0, 1.0))
            .reject_from(reach)
            .normalize();
        let knee = reach / 2.0 + ahead * bulge;
        [knee, reach - knee].map(|way| Quat::from_rotation_arc(Vec3::NEG_Y, way.normalize()))
    }
}

/// About Z, then X, then Y, in degrees.
fn turned(y: f32, x: f32, z: f32) -> Quat {
    Quat::from_euler(
        EulerRot::YXZ,
        y.to_radians(),
        x.to_radians(),
        z.to_radians(),
    )
}
