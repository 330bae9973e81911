//! Sorts that take linear time.

use rayon::prelude::*;

/// The entries that one task takes. They fit a core's own cache.
const PER_TASK: usize = 1 << 15;
/// A long list is first cut into so many stretches of depth, which are then sorted side by side.
const STRETCHES: usize = 256;

/// The positions below `count` that have a depth, from the farthest to the nearest. Equal depths
/// keep their order.
pub(super) fn back_to_front(
    count: usize,
    depth_of: impl Fn(usize) -> Option<f32> + Sync,
) -> Vec<u32> {
    let ranks_from = |start: usize| -> Vec<u64> {
        let positions = start..count.min(start + PER_TASK);
        let mut ranks = Vec::with_capacity(positions.len());
        ranks.extend(positions.filter_map(|at| Some(rank(depth_of(at)?, at as u32))));
        ranks
    };
    if count <= PER_TASK {
        let mut ranks = ranks_from(0);
        ranks.sort_unstable();
        return ranks.into_iter().map(|rank| rank as u32).collect();
    }

    let starts = (0..count).into_par_iter().step_by(PER_TASK);
    let pieces: Vec<Vec<u64>> = starts.map(ranks_from).collect();
    positions_by_rank(pieces)
}

/// What is drawn first has the least. The position is its lower half, so no two are equal.
pub(super) fn rank(depth: f32, position: u32) -> u64 {
    u64::from(falling_key(depth)) << 32 | u64::from(position)
}

/// The positions rise from each rank of `pieces` to the next.
fn positions_by_rank(pieces: Vec<Vec<u64>>) -> Vec<u32> {
    let key_of = |rank: &u64| (rank >> 32) as u32;
    let widen = |a: [u32; 2], b: [u32; 2]| [a[0].min(b[0]), a[1].max(b[1])];
    let [least, greatest] = pieces
        .par_iter()
        .map(|piece| {
            let keys = piece.iter().map(|rank| [key_of(rank); 2]);
            keys.fold([u32::MAX, 0], widen)
        })
        .reduce(|| [u32::MAX, 0], widen);

    // Of the bits in which keys differ, the highest choose the stretch.
    let bits = u32::BITS - greatest.saturating_sub(least).leading_zeros();
    let low_bits = bits.saturating_sub(STRETCHES.ilog2());
    let above_least = |rank: &u64| (key_of(rank) - least) as usize;

    let cut = |piece: Vec<u64>| {
        let stretches = piece.iter().map(|rank| above_least(rank) >> low_bits);
        let mut ends = [0; STRETCHES];
        let mut sorted = vec![0; piece.len()];
        counting_sort(stretches, &mut ends, |at| piece[at], &mut sorted);
        (sorted, ends)
    };
    let pieces: Vec<(Vec<u64>, [usize; STRETCHES])> = pieces.into_par_iter().map(cut).collect();
    let parts_of = |stretch: usize| {
        pieces.iter().map(move |(ranks, ends)| {
            let start = stretch.checked_sub(1).map_or(0, |before| ends[before]);
            &ranks[start..ends[stretch]]
        })
    };

    let mut positions = vec![0; pieces.iter().map(|(ranks, _)| ranks.len()).sum()];
    let mut rest = &mut positions[..];
    let mut places = Vec::new();
    for stretch in 0..STRETCHES {
        let own;
        (own, rest) = rest.split_at_mut(parts_of(stretch).map(<[u64]>::len).sum());
        places.push(own);
    }

    let stretches = places.into_par_iter().enumerate().with_max_len(1);
    stretches.for_each(|(stretch, positions)| {
        let mut ranks = Vec::with_capacity(positions.len());
        parts_of(stretch).for_each(|part| ranks.extend_from_slice(part));

        radix_sort(&mut ranks, above_least, low_bits);
        for (position, rank) in positions.iter_mut().zip(ranks) {
            *position = rank as u32;
        }
    });
    positions
}

/// `item` of each position in `buckets`, by rising bucket and then by position.
pub(crate) fn by_bucket<B, T>(buckets: &[B], item: impl Fn(usize) -> T) -> Vec<T>
where
    B: Copy + Into<u32>,
    T: bytemuck::Pod,
{
    let numbers = buckets.iter().map(|&bucket| bucket.into() as usize);
    let mut starts = vec![0; numbers.clone().max().unwrap_or(0) + 1];
    let mut sorted = bytemuck::zeroed_vec(buckets.len());

    counting_sort(numbers, &mut starts, item, &mut sorted);
    sorted
}

/// Stable. `starts` comes with a zero for each bucket, and is left with where each ends.
fn counting_sort<T>(
    buckets: impl Iterator<Item = usize> + Clone,
    starts: &mut [usize],
    item: impl Fn(usize) -> T,
    sorted: &mut [T],
) {
    for bucket in buckets.clone() {
        starts[bucket] += 1;
    }

    // Each bucket starts where those before it end.
    let mut total = 0;
    for start in starts.iter_mut() {
        let count = *start;
        *start = total;
        total += count;
    }

    for (position, bucket) in buckets.enumerate() {
        sorted[starts[bucket]] = item(position);
        starts[bucket] += 1;
    }
}

/// A whole number that falls as the float rises.
fn falling_key(depth: f32) -> u32 {
    // Adding zero turns -0 into 0.
    let bits = (depth + 0.0).to_bits();
    let is_positive = bits >> 31 == 0;
    if is_positive {
        (u32::MAX >> 1) - bits
    } else {
        bits
    }
}

/// Stable, by the lowest `bits` of `key_of`.
fn radix_sort(ranks: &mut Vec<u64>, key_of: impl Fn(&u64) -> usize, bits: u32) {
    const DIGIT_BITS: u32 = 8;
    const DIGITS: usize = 1 << DIGIT_BITS;

    let mut sorted = vec![0; ranks.len()];
    for shift in (0..bits).step_by(DIGIT_BITS as usize) {
        let digits = ranks.iter().map(|rank| (key_of(rank) >> shift) % DIGITS);
        counting_sort(digits, &mut [0; DIGITS], |at| ranks[at], &mut sorted);
        std::mem::swap(ranks, &mut sorted);
    }
}

#[cfg(test)]
mod tests {
    use crate::base::random;

    #[test]
    fn the_order_is_that_of_a_stable_sort() {
        let spreads: [fn(f32) -> f32; 4] = [
            |share| (share * 900.0).round() / 7.0 - 30.0,
            |share| 10.0 + share * 1e-4,
            |share| (share * 80.0 - 40.0).exp(),
            |_| 3.0,
        ];
        for (count, spread) in [100, 70_000]
            .into_iter()
            .flat_map(|n| spreads.map(|it| (n, it)))
        {
            let depth_of = |at: usize| spread(random::unit(1, at as u64) as f32);
            let depths: Vec<f32> = (0..count).map(depth_of).collect();

            let mut expected: Vec<u32> = (0..count as u32).filter(|at| at % 7 > 0).collect();
            expected.sort_by(|a, b| depths[*b as usize].total_cmp(&depths[*a as usize]));
            let sorted = super::back_to_front(count, |at| (at % 7 > 0).then(|| depths[at]));
            assert!(sorted == expected, "{count}");
        }
        assert!(super::back_to_front(70_000, |_| None).is_empty());
    }
}
