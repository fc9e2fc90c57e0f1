//! The compile error for an async end in the blocking `select!`.
//!
//! That macro calls a hidden method of each end. An async end has it too, under a bound that nothing
//! meets, since the compiler lets a trait word its own error.

#[diagnostic::on_unimplemented(
    message = "`{Self}` is an async end, and `select!` of slipring-sync blocks its thread",
    label = "this end is async",
    note = "on a thread, turn the end into a blocking one with `into_sync()` (feature `sync`)",
    note = "in a task, use an async select, such as `tokio::select!`"
)]
pub trait BlockingEnd {
    type Arm;

    fn arm(&self) -> Self::Arm;
}

macro_rules! not_an_arm {
    (recv: $End:ty) => {
        crate::not_an_arm::not_an_arm!(__select_on_slipring_receiver, $End);
    };
    (send: $End:ty) => {
        crate::not_an_arm::not_an_arm!(__select_on_slipring_sender, $End);
    };
    ($method:ident, $End:ty) => {
        impl<T> $End {
            #[doc(hidden)]
            pub fn $method(&self) -> <Self as crate::not_an_arm::BlockingEnd>::Arm
            where
                Self: crate::not_an_arm::BlockingEnd,
            {
                crate::not_an_arm::BlockingEnd::arm(self)
            }
        }
    };
}

pub(crate) use not_an_arm;
