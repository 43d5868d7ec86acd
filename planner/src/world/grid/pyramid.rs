//! Which kinds of cell each square block of a grid holds, for blocks of every power of two.

use super::Occupancy;
use crate::world::plane::{Rectangle, Strip, Vector, square};

/// A set of [`Occupancy`] values, one bit each.
pub(super) type Kinds = u8;
pub(super) const FREE: Kinds = Occupancy::Free.bit();
pub(super) const BLOCKED: Kinds = Occupancy::Occupied.bit() | Occupancy::Unknown.bit();

/// Positions are in cells. Level 0 holds the cells, and the last level has one block.
#[derive(Clone)]
pub(super) struct Pyramid {
    levels: Vec<Level>,
    outside: Kinds,
}

#[derive(Clone)]
struct Level {
    size: [usize; 2],
    kinds: Vec<Kinds>,
}

#[derive(Clone, Copy)]
struct Block {
    level: usize,
    place: [usize; 2],
}

impl Block {
    #[inline]
    fn rectangle(self) -> Rectangle {
        let corner = |step: usize| self.place.map(|index| ((index + step) << self.level) as f64);
        Rectangle { low: corner(0), high: corner(1) }
    }

    /// The two-by-two blocks of its level that start with it.
    #[inline]
    fn quartet(self) -> [Self; 4] {
        let [x, y] = self.place;
        [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]].map(|place| Self { place, ..self })
    }

    #[inline]
    fn children(self) -> [Self; 4] {
        Self { level: self.level - 1, place: self.place.map(|index| 2 * index) }.quartet()
    }
}

impl Pyramid {
    /// The pyramid over `cells`, given row by row. All beyond them is of the kind `outside`.
    pub fn new(mut size: [usize; 2], cells: Vec<Kinds>, outside: Kinds) -> Self {
        let mut pyramid = Self { levels: vec![Level { size, kinds: cells }], outside };
        while size != [1, 1] {
            size = size.map(|side| side.div_ceil(2));
            let level = pyramid.levels.len();
            let mut kinds = Vec::with_capacity(size[0] * size[1]);
            for y in 0..size[1] {
                kinds.extend((0..size[0]).map(|x| {
                    let children = Block { level, place: [x, y] }.children();
                    children.iter().fold(0, |all, &child| all | pyramid.kinds(child))
                }));
            }
            pyramid.levels.push(Level { size, kinds });
        }
        pyramid
    }

    #[inline]
    fn kinds(&self, Block { level, place: [x, y] }: Block) -> Kinds {
        let Level { size, kinds } = &self.levels[level];
        if x < size[0] && y < size[1] { kinds[y * size[0] + x] } else { self.outside }
    }

    #[inline]
    pub fn cell(&self, place: [usize; 2]) -> Kinds {
        self.kinds(Block { level: 0, place })
    }

    /// The numbers of columns and of rows.
    pub fn size(&self) -> [usize; 2] {
        self.levels[0].size
    }

    /// The kinds in a block of side 2^`level`, or in all the cells if they are fewer.
    pub fn block(&self, level: usize, place: [usize; 2]) -> Kinds {
        self.kinds(Block { level: level.min(self.levels.len() - 1), place })
    }

    /// Four blocks that hold every cell within `reach` of `center`.
    #[inline]
    fn cover(&self, center: Vector, reach: f64) -> [Block; 4] {
        let top = self.levels.len() - 1;
        let span = (2.0 * reach + 2.0).min(f64::from(u32::MAX)) as usize;
        let level = span.next_power_of_two().ilog2() as usize;
        if level >= top {
            return Block { level: top, place: [0, 0] }.quartet();
        }
        // The cast saturates, and the half cell takes in a cell that only touches.
        let place = center.map(|value| usize::from((value - reach - 0.5) as u16) >> level);
        Block { level, place }.quartet()
    }

    /// The nearest block made only of `wanted` cells, if one is nearer than `reach`.
    pub fn nearest(&self, point: Vector, reach: f64, wanted: Kinds) -> Option<Rectangle> {
        let mut best = (reach * reach, None);
        self.improve(self.cover(point, reach), point, wanted, &mut best);
        best.1
    }

    fn improve(
        &self,
        blocks: [Block; 4],
        point: Vector,
        wanted: Kinds,
        best: &mut (f64, Option<Rectangle>),
    ) {
        let mut gaps = blocks.map(|block| match self.kinds(block) & wanted {
            0 => f64::INFINITY,
            _ => square(block.rectangle().offset(point)),
        });
        loop {
            let next = (1..4).fold(0, |next, k| if gaps[k] < gaps[next] { k } else { next });
            let (block, gap) = (blocks[next], std::mem::replace(&mut gaps[next], f64::INFINITY));
            if gap >= best.0 {
                return;
            } else if self.kinds(block) & !wanted == 0 {
                *best = (gap, Some(block.rectangle()));
            } else {
                self.improve(block.children(), point, wanted, best);
            }
        }
    }

    /// Whether all within `strip` is certainly further than `margin` from every blocked cell. A
    /// block that the strip is not clear of gets a `closer_look`.
    pub fn clears(
        &self,
        strip: &Strip,
        margin: f64,
        closer_look: impl Fn(Rectangle) -> bool,
    ) -> bool {
        let clears =
            |block: Rectangle| strip.clears_rectangle(&block, margin) || closer_look(block);
        self.clear_all(self.cover(strip.center, strip.radius() + margin), &clears)
    }

    fn clear_all(&self, blocks: [Block; 4], clears: &impl Fn(Rectangle) -> bool) -> bool {
        blocks.into_iter().all(|block| {
            let kinds = self.kinds(block);
            kinds & BLOCKED == 0
                || clears(block.rectangle())
                || (kinds & FREE != 0 && self.clear_all(block.children(), clears))
        })
    }
}
