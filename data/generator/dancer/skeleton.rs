//! The bones. At rest the arms are stretched out sideways, and no bone is turned.

use glam::{Vec3, vec3};

use Bone::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Left, Side::Right];

    /// The sign of X on this side.
    pub fn sign(self) -> f32 {
        match self {
            Side::Left => 1.0,
            Side::Right => -1.0,
        }
    }

    /// Brings a point of the left side to this one.
    pub fn mirror(self, point: Vec3) -> Vec3 {
        point * vec3(self.sign(), 1.0, 1.0)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Bone {
    Hips,
    Spine,
    Chest,
    Head,
    Hood,
    HoodTip,
    Skirt,
    Hem,
    Arm(Side),
    Forearm(Side),
    Hand(Side),
    Thigh(Side),
    Shin(Side),
    Foot(Side),
}

impl Bone {
    /// In the order of the file's nodes and joints.
    pub fn all() -> impl Iterator<Item = Bone> {
        let limbs = |side| [Arm, Forearm, Hand, Thigh, Shin, Foot].map(|bone| bone(side));
        let trunk = [Hips, Spine, Chest, Head, Hood, HoodTip, Skirt, Hem];
        trunk
            .into_iter()
            .chain(Side::BOTH.into_iter().flat_map(limbs))
    }

    pub fn index(self) -> usize {
        Bone::all().take_while(|&bone| bone != self).count()
    }

    pub fn name(self) -> String {
        let sided = |name, side| match side {
            Side::Left => format!("{name}_L"),
            Side::Right => format!("{name}_R"),
        };
        match self {
            Hips => "Hips".into(),
            Spine => "Spine".into(),
            Chest => "Chest".into(),
            Head => "Head".into(),
            Hood => "Hood".into(),
            HoodTip => "HoodTip".into(),
            Skirt => "Skirt".into(),
            Hem => "Hem".into(),
            Arm(side) => sided("Arm", side),
            Forearm(side) => sided("Forearm", side),
            Hand(side) => sided("Hand", side),
            Thigh(side) => sided("Thigh", side),
            Shin(side) => sided("Shin", side),
            Foot(side) => sided("Foot", side),
        }
    }

    pub fn parent(self) -> Option<Bone> {
        Some(match self {
            Hips => return None,
            Spine | Skirt | Thigh(_) => Hips,
            Chest => Spine,
            Head | Arm(_) => Chest,
            Hood => Head,
            HoodTip => Hood,
            Hem => Skirt,
            Forearm(side) => Arm(side),
            Hand(side) => Forearm(side),
            Shin(side) => Thigh(side),
            Foot(side) => Shin(side),
        })
    }

    /// Where its joint is at rest, in the model's space.
    pub fn joint(self) -> Vec3 {
        match self {
            Hips => vec3(0.0, 0.95, 0.0),
            Spine => vec3(0.0, 1.06, 0.0),
            Chest => vec3(0.0, 1.2, 0.0),
            Head => vec3(0.0, 1.44, 0.0),
            Hood => vec3(0.0, 1.66, -0.15),
            HoodTip => vec3(0.0, 1.68, -0.36),
            Skirt => vec3(0.0, 0.94, 0.0),
            Hem => vec3(0.0, 0.65, 0.0),
            Arm(side) => side.mirror(vec3(0.14, 1.33, 0.0)),
            Forearm(side) => side.mirror(vec3(0.42, 1.33, 0.0)),
            Hand(side) => side.mirror(vec3(0.69, 1.33, 0.0)),
            Thigh(side) => side.mirror(vec3(0.07, 0.9, 0.0)),
            Shin(side) => side.mirror(vec3(0.07, 0.49, 0.0)),
            Foot(side) => side.mirror(vec3(0.07, 0.08, 0.0)),
        }
    }
}
