//! The poses of an arm's frames, at eight sets of joint positions at once.

use kinoforge_kinematics::{Tree, Vector};
use pulp::Arch;

use super::Arm;
use crate::math::lane::{Kernel, Lane, dispatch};
use crate::math::{LANES, Lanes};

/// The x, y and z axes of a frame and its origin, in the world.
pub(crate) type FrameLanes = [[Lanes; 3]; 4];

pub(super) type Compiled = fn(Arch, &[Lanes], &mut [FrameLanes]);

/// The kinematics of one arm, as the build writes it out.
pub trait Kinematics {
    /// Sets every moving frame. It must be `#[inline(always)]`, to be compiled for each width.
    fn place<L: Lane>(frames: &mut Frames<'_, L>);
}

/// Joint positions and the frames that follow from them, as wide as `L`.
pub struct Frames<'a, L> {
    zero: L,
    first: usize,
    positions: &'a [Lanes],
    frames: &'a mut [FrameLanes],
}

impl<L: Lane> Frames<'_, L> {
    /// The position of a joint.
    #[inline(always)]
    pub fn position(&self, joint: usize) -> L {
        self.zero.read(&self.positions[joint], self.first)
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn constant(&self, value: f64) -> L {
        self.zero.splat(value)
    }

    /// Sets the x, y and z axes and the origin of the frame with this number.
    #[inline(always)]
    pub fn set(&mut self, number: usize, columns: [[L; 3]; 4]) {
        for (to, from) in
            self.frames[number].as_flattened_mut().iter_mut().zip(columns.as_flattened())
        {
            from.write(to, self.first);
        }
    }
}

impl Arm {
    /// This arm, placed by code that the build has written for it.
    #[doc(hidden)]
    pub fn compiled<K: Kinematics>(self) -> Self {
        struct Written<K>(std::marker::PhantomData<K>);

        impl<K: Kinematics> Placer for Written<K> {
            #[inline(always)]
            fn place<L: Lane>(&self, frames: &mut Frames<'_, L>) {
                K::place(frames);
            }
        }

        let compiled: Compiled = |instructions, positions, frames| {
            dispatch(instructions, Job(Written::<K>(std::marker::PhantomData), positions, frames));
        };
        Self { compiled: Some(compiled), ..self }
    }
}

pub(super) fn interpret(
    tree: &Tree,
    instructions: Arch,
    positions: &[Lanes],
    frames: &mut [FrameLanes],
) {
    dispatch(instructions, Job(tree, positions, frames));
}

trait Placer {
    fn place<L: Lane>(&self, frames: &mut Frames<'_, L>);
}

struct Job<'a, P>(P, &'a [Lanes], &'a mut [FrameLanes]);

impl<P: Placer> Kernel for Job<'_, P> {
    #[inline(always)]
    fn run<L: Lane>(self, zero: L) {
        for first in (0..LANES).step_by(L::WIDTH) {
            self.0.place(&mut Frames { zero, first, positions: self.1, frames: self.2 });
        }
    }
}

impl Placer for &Tree {
    #[inline(always)]
    fn place<L: Lane>(&self, frames: &mut Frames<'_, L>) {
        for (k, frame) in self.frames.iter().enumerate() {
            let (zero, first, parent) = (frames.zero, frames.first, &frames.frames[frame.parent]);
            let [x, y, z] = frame.rest.axes;
            let (x, y, z) = (
                turn(zero, first, parent, x),
                turn(zero, first, parent, y),
                turn(zero, first, parent, z),
            );
            let origin = place(zero, first, parent, frame.rest.origin);
            let amount = frames.position(frame.joint) * frame.ratio;
            if frame.slides {
                frames.set(k + 1, [x, y, z, mix(origin, zero.splat(1.0), z, amount)]);
            } else {
                let (sin, cos) = amount.sin_cos();
                frames.set(k + 1, [mix(x, cos, y, sin), mix(y, cos, x, -sin), z, origin]);
            }
        }
    }
}

#[inline(always)]
fn mix<L: Lane>(a: [L; 3], of_a: L, b: [L; 3], of_b: L) -> [L; 3] {
    [a[0] * of_a + b[0] * of_b, a[1] * of_a + b[1] * of_b, a[2] * of_a + b[2] * of_b]
}

/// A direction of `frame`, in the world, in the lanes from `first` on.
#[inline(always)]
fn turn<L: Lane>(zero: L, first: usize, [x, y, z, _]: &FrameLanes, direction: Vector) -> [L; 3] {
    let mut turned = [zero; 3];
    for k in 0..3 {
        turned[k] = zero.read(&x[k], first) * direction[0]
            + zero.read(&y[k], first) * direction[1]
            + zero.read(&z[k], first) * direction[2];
    }
    turned
}

/// A point of `frame`, in the world, in the lanes from `first` on.
#[inline(always)]
pub(crate) fn place<L: Lane>(zero: L, first: usize, frame: &FrameLanes, point: Vector) -> [L; 3] {
    let ([x, y, z], origin) = (turn(zero, first, frame, point), &frame[3]);
    [
        x + zero.read(&origin[0], first),
        y + zero.read(&origin[1], first),
        z + zero.read(&origin[2], first),
    ]
}
