//! Compiles a plain loop for the processor's widest vectors, which are chosen at run time.

/// Work whose `run`, and all that it calls in its loops, is `#[inline(always)]`. A closure would
/// not do: the compiler does not inline it into the function that enables the instructions.
pub(crate) trait Work {
    fn run(self);
}

/// Does `work`. Nothing is fused or reordered, so every processor gives the same bits.
#[inline]
pub(crate) fn with_widest(work: impl Work) {
    struct Job<W>(W);

    impl<W: Work> pulp::WithSimd for Job<W> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: pulp::Simd>(self, _: S) {
            self.0.run();
        }
    }

    pulp::Arch::new().dispatch(Job(work));
}
