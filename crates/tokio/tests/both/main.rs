//! One set of checks, which is compiled and run against tokio and against this crate.

#![allow(clippy::duplicate_mod, reason = "the checks are compiled twice")]

#[path = "."]
mod theirs {
    use tokio::sync as library;
    use tokio_util::sync::{PollSendError, PollSender};
    const IS_OURS: bool = false;
    mod auto_traits;
    mod panics;
    mod runtime;
    mod signatures;
}

#[path = "."]
mod ours {
    use slipring_tokio as library;
    use slipring_tokio::mpsc::{PollSendError, PollSender};
    const IS_OURS: bool = true;
    mod auto_traits;
    mod panics;
    mod runtime;
    mod signatures;
}

/// Runs a test on a thread of its own, and fails if that hangs.
fn watched(test: impl FnOnce() + Send + 'static) {
    use std::sync::mpsc::{RecvTimeoutError, channel};
    let (running, finished) = channel::<()>();
    let thread = std::thread::spawn(move || {
        let _running = running;
        test();
    });
    let ended = finished.recv_timeout(std::time::Duration::from_secs(120));
    assert_eq!(ended, Err(RecvTimeoutError::Disconnected), "it hangs");
    thread.join().unwrap();
}

/// The message of the panic in `call`, and the file that the panic blames.
fn panic_of<R>(call: impl FnOnce() -> R) -> (String, String) {
    use std::panic::{AssertUnwindSafe, catch_unwind, set_hook, take_hook};
    thread_local!(static FILE: std::cell::Cell<String> = Default::default());
    static HOOK: std::sync::Once = std::sync::Once::new();
    HOOK.call_once(|| {
        let print = take_hook();
        set_hook(Box::new(move |panic| {
            FILE.set(panic.location().unwrap().file().into());
            print(panic);
        }));
    });
    let payload = catch_unwind(AssertUnwindSafe(call))
        .err()
        .expect("no panic");
    let message = match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast::<&str>().unwrap().to_string(),
    };
    (message, FILE.take())
}
