//! An order for opaque things that spares the shading of what they hide, and gives the same picture.
//!
//! The depth test makes order irrelevant, but for two at one depth, where the later wins. So those
//! that may meet keep their order.

use std::ops::RangeInclusive;

use super::footprint::Footprint;

/// Where so many lie at the depth of each thing, the search costs more than it can save.
const MOST_NEIGHBOURS: usize = 512;

/// All that a thing can cover.
pub(super) struct Volume {
    pub footprint: Footprint,
    /// As the depth buffer has them, with room for its rounding.
    pub depths: RangeInclusive<f64>,
}

/// The positions of `volumes`, in the order in which to draw them.
pub(super) fn order(volumes: &[Volume]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..volumes.len());
    let mut keys = Vec::from_iter(volumes.iter().map(|volume| *volume.depths.start()));

    if let Some(mut pairs) = pairs_that_meet(volumes) {
        // A key is final before it is handed on, since the earlier of a pair comes first.
        pairs.sort_unstable();
        for [earlier, later] in pairs {
            keys[later] = keys[later].max(keys[earlier]);
        }
        order.sort_by(|a, b| keys[*a].total_cmp(&keys[*b]));
    }
    order
}

/// Each with the earlier position first. None if there are too many to look for.
fn pairs_that_meet(volumes: &[Volume]) -> Option<Vec<[usize; 2]>> {
    /// For each thing, on average. This bounds the memory.
    const MOST_PAIRS: usize = 8;

    let mut by_start = Vec::from_iter(0..volumes.len());
    let start_of = |position: usize| *volumes[position].depths.start();
    by_start.sort_unstable_by(|a, b| start_of(*a).total_cmp(&start_of(*b)));
    let footprints = Vec::from_iter(by_start.iter().map(|at| volumes[*at].footprint));

    // For each, the ranks of those that start within it.
    let neighbours_of = |rank: usize| {
        let end = *volumes[by_start[rank]].depths.end();
        let within = by_start[rank + 1..].partition_point(|other| start_of(*other) <= end);
        rank + 1..rank + 1 + within
    };
    let neighbours = Vec::from_iter((0..volumes.len()).map(neighbours_of));
    if neighbours.iter().map(|ranks| ranks.len()).sum::<usize>() > MOST_NEIGHBOURS * volumes.len() {
        return None;
    }

    let mut pairs = Vec::new();
    for (rank, others) in neighbours.into_iter().enumerate() {
        for other in others.filter(|other| footprints[rank].meets(footprints[*other])) {
            let [a, b] = [by_start[rank], by_start[other]];
            pairs.push([a.min(b), a.max(b)]);
        }
        if pairs.len() > MOST_PAIRS * volumes.len() {
            return None;
        }
    }
    Some(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random;

    fn volume(x: u8, start: f64) -> Volume {
        Volume {
            footprint: Footprint {
                min: [x, 0],
                max: [x + 1, 0],
            },
            depths: start..=start + 1.0,
        }
    }

    #[test]
    fn the_nearest_goes_first_unless_it_meets_an_earlier_one() {
        let apart = [volume(0, 5.0), volume(0, 3.0), volume(9, 2.5)];
        assert_eq!(order(&apart), [2, 1, 0]);

        let chain = [
            volume(0, 5.0),
            volume(1, 4.0),
            volume(2, 3.0),
            volume(9, 4.5),
        ];
        assert_eq!(order(&chain), [3, 0, 1, 2]);
    }

    #[test]
    fn no_two_that_may_meet_change_places() {
        for seed in 0..40 {
            let throw = |number: u64, sides: u64| random::mix(seed, number) % sides;
            let volumes = Vec::from_iter((0..100).map(|number| {
                let start = throw(2 * number + 1, 1 + 4 * seed) as f64 / 4.0;
                volume(throw(2 * number, 1 + seed) as u8, start)
            }));

            let order = order(&volumes);
            for (rank, first) in order.iter().enumerate() {
                for second in order[rank..].iter().filter(|second| *second < first) {
                    let [a, b] = [&volumes[*first], &volumes[*second]];
                    let is_apart = a.footprint.min[0].abs_diff(b.footprint.min[0]) > 1
                        || (a.depths.start() - b.depths.start()).abs() > 1.0;
                    assert!(is_apart, "seed {seed}");
                }
            }
        }
    }
}
