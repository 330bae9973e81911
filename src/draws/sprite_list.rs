//! The sprites of a layer, by their numbers in the file's order.
//!
//! Those of a large swarm or cloud are not kept, but made whenever they are asked for. That is
//! quicker than writing millions of them out and reading them back, and takes no memory.

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::Sprite;
use super::marks::{Mark, Marker};

/// Fewer sprites than this are not worth handing to another thread.
pub(super) const SPRITES_PER_TASK: usize = 1 << 12;

#[derive(Default)]
pub(super) struct SpriteList<'a> {
    runs: Vec<Run<'a>>,
    count: usize,
}

struct Run<'a> {
    /// The number of its first sprite.
    start: usize,
    source: Source<'a>,
}

enum Source<'a> {
    Kept(Vec<Sprite>),
    Made(Box<dyn Maker + 'a>),
}

/// Makes the sprites of one swarm or cloud from their numbers in it.
pub(super) trait Maker: Sync {
    fn count(&self) -> usize;

    fn sprite(&self, number: usize) -> Sprite;

    /// Any number that depends on both ends of the record that a sprite is made from. Reading many
    /// of these in a row lets the processor wait for memory once for them all.
    fn glance(&self, number: usize) -> u32;

    /// Of the sprites from `first` on. Here the compiler can leave out what a mark does not need.
    fn mark(&self, first: usize, marker: &Marker, marks: &mut [Mark]) {
        for (mark, number) in marks.iter_mut().zip(first..) {
            *mark = marker.mark(&self.sprite(number));
        }
    }

    /// `numbers` count from `start`.
    fn make(&self, numbers: &[u32], start: usize, sprites: &mut [Sprite]) {
        for (sprite, number) in sprites.iter_mut().zip(numbers) {
            *sprite = self.sprite(*number as usize - start);
        }
    }

    /// Likewise.
    fn glance_at_all(&self, numbers: &[u32], start: usize) {
        let glances = numbers
            .iter()
            .map(|number| self.glance(*number as usize - start));
        std::hint::black_box(glances.fold(0, u32::wrapping_add));
    }
}

impl Maker for Vec<Sprite> {
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn sprite(&self, number: usize) -> Sprite {
        self[number]
    }

    fn glance(&self, number: usize) -> u32 {
        self[number].position.x.to_bits() ^ self[number].class
    }
}

impl Run<'_> {
    fn maker(&self) -> &dyn Maker {
        match &self.source {
            Source::Kept(sprites) => sprites,
            Source::Made(maker) => &**maker,
        }
    }
}

impl<'a> SpriteList<'a> {
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn push(&mut self, sprite: Sprite) {
        match self.runs.last_mut().map(|run| &mut run.source) {
            Some(Source::Kept(sprites)) => sprites.push(sprite),
            _ => self.runs.push(Run {
                start: self.count,
                source: Source::Kept(vec![sprite]),
            }),
        }
        self.count += 1;
    }

    pub fn add(&mut self, maker: impl Maker + 'a) {
        let count = maker.count();
        if count < SPRITES_PER_TASK {
            return (0..count).for_each(|number| self.push(maker.sprite(number)));
        }

        self.runs.push(Run {
            start: self.count,
            source: Source::Made(Box::new(maker)),
        });
        self.count += count;
    }

    pub fn get(&self, number: u32) -> Sprite {
        let run = self.run_of(number);
        run.maker().sprite(number as usize - run.start)
    }

    /// Gives `sprites` those with these `numbers`.
    pub fn fetch(&self, numbers: &[u32], sprites: &mut Vec<Sprite>) {
        /// The records of so many stay in the nearest cache, from the glance until they are read.
        const BLOCK: usize = 128;

        sprites.resize(numbers.len(), Sprite::zeroed());
        let blocks = (numbers.par_chunks(BLOCK), sprites.par_chunks_mut(BLOCK));
        let blocks = blocks
            .into_par_iter()
            .with_min_len(SPRITES_PER_TASK / BLOCK);
        blocks.for_each(|(numbers, mut sprites)| {
            for (run, numbers) in self.by_run(numbers) {
                run.maker().glance_at_all(numbers, run.start);
            }
            for (run, numbers) in self.by_run(numbers) {
                run.maker().make(numbers, run.start, sprites);
                sprites = &mut sprites[numbers.len()..];
            }
        });
    }

    fn run_of(&self, number: u32) -> &Run<'a> {
        &self.runs[self
            .runs
            .partition_point(|run| run.start <= number as usize)
            - 1]
    }

    /// Cuts `numbers` wherever the next is of another run.
    fn by_run<'s>(
        &'s self,
        mut numbers: &'s [u32],
    ) -> impl Iterator<Item = (&'s Run<'a>, &'s [u32])> {
        std::iter::from_fn(move || {
            let run = self.run_of(*numbers.first()?);
            let own = run.start..run.start + run.maker().count();
            let count = numbers
                .iter()
                .take_while(|it| own.contains(&(**it as usize)))
                .count();
            Some((run, numbers.split_off(..count)?))
        })
    }

    /// One for each sprite.
    pub fn marks(&self, marker: &Marker) -> Vec<Mark> {
        let mut marks = bytemuck::zeroed_vec(self.count);

        let mut rest = &mut marks[..];
        for run in self.runs.iter().rev() {
            let own;
            (rest, own) = rest.split_at_mut(run.start);

            let tasks = own.par_chunks_mut(SPRITES_PER_TASK).enumerate();
            tasks
                .for_each(|(task, marks)| run.maker().mark(task * SPRITES_PER_TASK, marker, marks));
        }
        marks
    }
}
