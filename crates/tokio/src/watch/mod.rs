//! A channel that keeps only its newest value, in the place of `tokio::sync::watch`.
//!
//! ```
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() {
//! let (sender, mut receiver) = slipring_tokio::watch::channel("quiet");
//! tokio::spawn(async move { sender.send("verbose") });
//! receiver.changed().await.unwrap();
//! assert_eq!(*receiver.borrow_and_update(), "verbose");
//! # }
//! ```
//!
//! Each receiver remembers whether it has *seen* the value, and can wait for one that it has not.

mod receiver;
mod sender;

pub use receiver::Receiver;
pub use sender::Sender;
#[doc(no_inline)]
pub use tokio::sync::watch::error;

use slipring_async::watch as facade;
use std::fmt;
use std::marker::PhantomData;
use std::sync::RwLockReadGuard;

/// Makes a channel that holds `init`. The receiver counts that value as seen.
pub fn channel<T>(init: T) -> (Sender<T>, Receiver<T>) {
    let sender = Sender::new(init);
    let receiver = sender.subscribe();
    (sender, receiver)
}

/// A snapshot of the value. It keeps showing that value, whatever is sent meanwhile.
///
/// [`Sender::send_replace`] waits for it, and no other call does. So, like tokio's, it is not `Send`:
/// a spawned task cannot hold it across an `.await`.
pub struct Ref<'a, T> {
    snapshot: facade::Ref<'a, T>,
    has_changed: bool,
    not_send: PhantomData<RwLockReadGuard<'a, ()>>,
}

impl<'a, T> Ref<'a, T> {
    #[inline]
    fn new(snapshot: facade::Ref<'a, T>) -> Self {
        Self {
            has_changed: snapshot.has_changed(),
            snapshot,
            not_send: PhantomData,
        }
    }

    /// Whether the receiver had not seen this value before the call that gave the `Ref`.
    ///
    /// As with tokio, it is `false` for a value that [`Receiver::wait_for`] had to wait for.
    #[inline]
    pub fn has_changed(&self) -> bool {
        self.has_changed
    }
}

impl<T> std::ops::Deref for Ref<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.snapshot
    }
}

impl<T: fmt::Debug> fmt::Debug for Ref<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ref")
            .field("inner", &**self)
            .field("has_changed", &self.has_changed())
            .finish()
    }
}
