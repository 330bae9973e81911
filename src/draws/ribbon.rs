//! Gives a ribbon its sides for one view, and cuts it into segments that sort among the sprites.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};

use super::details::{Across, Details};
use super::sprite_builder::SpriteBuilder;
use super::sprite_list::SpriteList;
use super::{Sprite, View};
use crate::scene::material::moved_uvs;
use crate::world::{Ribbon, RibbonPoint, World};

/// In pixels. A narrower ribbon would fall between them, so it grows to this and fades by as much.
const NARROWEST: f64 = 1.5;

/// Where two segments meet. Both have these very numbers, so they share an edge.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Joint {
    /// Relative to the eye.
    middle: Vec3,
    u: f32,
    /// From there to the side at v = 1.
    half_edge: Vec3,
    life: f32,
    color: [f32; 3],
    alpha: f32,
    /// The row of the ribbon's look.
    look: u32,
    padding: [u32; 3],
}

const JOINT_TEXELS: u32 = (size_of::<Joint>() / size_of::<Vec4>()) as u32;

/// Adds a sprite for each segment, whose row is that of its first joint. The second follows it.
pub(super) fn add_segments(
    world: &World,
    view: &View,
    object: usize,
    ribbon: &Ribbon,
    details: &mut Details,
    sprites: &mut SpriteList,
) {
    let stated = ribbon.look;
    let playhead = world.playhead(object);
    let offset = moved_uvs(stated.uv_offset.at(playhead), stated.uv_scroll, playhead);
    let scale = stated.uv_scale.as_vec2();
    let across = Across {
        v: Vec2::new(offset.y, offset.y + scale.y),
        repeats: offset != Vec2::ZERO || stated.uv_scale != DVec2::ONE,
    };
    let look = details.look(&stated.look, across, &world.transforms[object], playhead);

    let template = SpriteBuilder::new(world, view, object).segment(stated);
    let tint = stated.look.color.at(playhead).0;
    let width = stated.width.at(playhead);
    let reveal = stated.reveal.at(playhead) as f32;

    let mut shown = Vec::new();
    let mut joints = Vec::new();
    for strip in ribbon.points.chunk_by(|_, next| !next.starts_strip) {
        revealed(strip, reveal, &mut shown);

        let reach = if ribbon.is_jagged {
            points_within(strip, width)
        } else {
            1
        };
        joints.clear();
        let mut side = DVec3::ZERO;
        for (number, point) in shown.iter().enumerate() {
            let life = f64::from(point.life);
            let from_eye = point.position - view.eye();
            let mut color = tint * point.color;
            color *= stated
                .color_over_life
                .at(life)
                .map_or(Vec4::ONE, |color| color.0);

            let narrowing = stated.width_over_life.at(life).unwrap_or(1.0);
            let half_edge = match point.half_edge {
                Some(half_edge) => half_edge * narrowing as f32,
                None => {
                    side = facing_side(view, &shown, number, reach, side);
                    let wanted = width * f64::from(point.width) * narrowing;
                    let narrowest =
                        NARROWEST / view.picture_pixels_per_unit(view.depth(from_eye)).abs();
                    if wanted < narrowest && stated.look.blend.is_blended() {
                        color.w *= (wanted / narrowest) as f32;
                        (side * narrowest / 2.0).as_vec3()
                    } else {
                        (side * wanted / 2.0).as_vec3()
                    }
                }
            };

            joints.push(Joint {
                middle: from_eye.as_vec3(),
                u: point.life * scale.x + offset.x,
                half_edge,
                life: point.life,
                color: color.truncate().to_array(),
                alpha: color.w,
                look,
                padding: [0; 3],
            });
        }

        let rows = (details.add(&joints)..).step_by(JOINT_TEXELS as usize);
        for ([from, to], row) in joints.array_windows().zip(rows) {
            sprites.push(Sprite {
                position: from.middle.midpoint(to.middle),
                size: Vec2::new(
                    from.middle.distance(to.middle),
                    2.0 * from.half_edge.length().max(to.half_edge.length()),
                ),
                index: strip[0].index,
                row,
                ..template
            });
        }
    }
}

/// The part of `strip` whose life is below `reveal`, without points that lie on the one before.
fn revealed(strip: &[RibbonPoint], reveal: f32, shown: &mut Vec<RibbonPoint>) {
    shown.clear();
    for point in strip {
        match shown.last().copied() {
            None if point.life >= reveal => return,
            Some(last) if point.life > reveal => {
                let share = (reveal - last.life) / (point.life - last.life);
                return shown.push(RibbonPoint {
                    position: last.position.lerp(point.position, share.into()),
                    half_edge: last
                        .half_edge
                        .zip(point.half_edge)
                        .map(|(a, b)| a.lerp(b, share)),
                    life: reveal,
                    ..last
                });
            }
            Some(last) if last.position == point.position && last.half_edge == point.half_edge => {}
            _ => shown.push(*point),
        }
    }
}

/// How many points of a jagged strip lie along two widths of it, and at least 1. If its sides
/// followed finer teeth than that, they would fold over and show as bright streaks.
fn points_within(strip: &[RibbonPoint], width: f64) -> usize {
    let (head, tail) = (strip[0], strip[strip.len() - 1]);
    let spacing = head.position.distance(tail.position) / (strip.len() - 1) as f64;
    ((2.0 * width * f64::from(head.width) / spacing) as usize).clamp(1, strip.len())
}

/// The unit vector across a strip at one of its points, square to the strip and to the line of
/// sight. It stays on the side of the one `before`, so that a sharp turn does not twist the strip.
/// The strip's direction is taken from the points that are `reach` away.
fn facing_side(
    view: &View,
    strip: &[RibbonPoint],
    number: usize,
    reach: usize,
    before: DVec3,
) -> DVec3 {
    let here = strip[number].position;
    let behind = here - strip[number.saturating_sub(reach)].position;
    let ahead = strip[(number + reach).min(strip.len() - 1)].position - here;
    let to_eye = if view.is_perspective() {
        view.eye() - here
    } else {
        view.axes.z_axis
    };

    let between = if reach > 1 {
        (behind + ahead).cross(to_eye)
    } else {
        let [behind, ahead] = [behind, ahead].map(|way| way.cross(to_eye).normalize_or_zero());
        behind + ahead * behind.dot(ahead).signum()
    };
    match between.try_normalize() {
        Some(side) if side.dot(before) < 0.0 => -side,
        Some(side) => side,
        None => before,
    }
}
