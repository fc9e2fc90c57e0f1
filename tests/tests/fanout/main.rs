//! `watch` and `broadcast`.

mod broadcast;
mod like_tokio;
mod memory;
mod races;
mod schedules;
mod tasks;
mod threads;
mod watch;

use slipring_tests::probe::OnDrop;
use std::sync::{Arc, Mutex};

#[global_allocator]
static ALLOCATOR: slipring_tests::heap::Counting = slipring_tests::heap::Counting;

/// A message that calls its hook whenever it is cloned.
struct Hooked(u32, Arc<dyn Fn(u32) + Send + Sync>);

impl Hooked {
    fn new(number: u32, on_clone: impl Fn(u32) + Send + Sync + 'static) -> Self {
        Self(number, Arc::new(on_clone))
    }

    fn plain(number: u32) -> Self {
        Self::new(number, |_| ())
    }
}

impl Clone for Hooked {
    fn clone(&self) -> Self {
        (self.1)(self.0);
        Self(self.0, self.1.clone())
    }
}

/// A message that runs `action` when it is dropped. The mutex makes it `Sync`.
fn on_drop(action: impl FnOnce() + Send + 'static) -> Mutex<OnDrop> {
    Mutex::new(OnDrop::new(action))
}

/// Panics without a message on the terminal.
fn explode() {
    std::panic::resume_unwind(Box::new("planned"));
}
