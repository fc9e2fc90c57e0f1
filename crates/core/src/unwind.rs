//! Finishing a job although user code panics in the middle of it.

/// Runs its closure when dropped.
#[cfg(feature = "alloc")]
pub(crate) struct Defer<F: FnMut()>(pub(crate) F);

#[cfg(feature = "alloc")]
impl<F: FnMut()> Drop for Defer<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

/// Calls `step` until it returns `false`. If a step panics, the others run during the unwind.
pub(crate) fn finish(step: impl FnMut() -> bool) {
    struct Rest<F: FnMut() -> bool>(Option<F>);

    impl<F: FnMut() -> bool> Drop for Rest<F> {
        fn drop(&mut self) {
            while self.0.as_mut().is_some_and(|step| step()) {}
        }
    }

    let mut rest = Rest(Some(step));
    while rest.0.as_mut().is_some_and(|step| step()) {}
    rest.0 = None;
}
