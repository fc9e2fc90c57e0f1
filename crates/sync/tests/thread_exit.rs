//! Blocking calls in the destructor of a pthread key, which runs after std has given up the thread.

#![cfg(target_os = "linux")]

use slipring_sync::{RecvTimeoutError, broadcast, mpmc, mpsc, oneshot, select, spsc, watch};
use std::ffi::{c_int, c_uint, c_void};
use std::thread;
use std::time::Duration;

const MOMENT: Duration = Duration::from_millis(5);
const WATCHDOG: Duration = Duration::from_secs(60);

unsafe extern "C" {
    fn pthread_key_create(key: *mut c_uint, destructor: unsafe extern "C" fn(*mut c_void))
    -> c_int;
    fn pthread_setspecific(key: c_uint, value: *const c_void) -> c_int;
}

/// glibc never frees a thread-local that is first used this late, as the parker is here.
#[unsafe(no_mangle)]
extern "C" fn __lsan_is_turned_off() -> c_int {
    1
}

struct AtExit {
    key: c_uint,
    rounds_to_skip: u8,
    job: Box<dyn FnOnce()>,
}

impl AtExit {
    /// Has `job` run as this thread exits, in the third round of destructors. std takes two.
    fn run(job: impl FnOnce() + 'static) {
        let mut key = 0;
        // SAFETY: `key` is valid for a write.
        assert_eq!(unsafe { pthread_key_create(&mut key, Self::destructor) }, 0);
        let job = Box::new(job);
        Box::new(Self {
            key,
            rounds_to_skip: 2,
            job,
        })
        .arm();
    }

    fn arm(self: Box<Self>) {
        // SAFETY: the key exists, and its destructor takes such a box.
        let status = unsafe { pthread_setspecific(self.key, Box::into_raw(self).cast()) };
        assert_eq!(status, 0);
    }

    unsafe extern "C" fn destructor(value: *mut c_void) {
        // SAFETY: `arm` has set the value, and the destructor gets each value once.
        let mut this = unsafe { Box::from_raw(value.cast::<Self>()) };
        if this.rounds_to_skip == 0 {
            (this.job)();
        } else {
            this.rounds_to_skip -= 1;
            this.arm();
        }
    }
}

fn time_out() {
    let (_sender, receiver) = mpmc::bounded::<u8>(1);
    assert_eq!(
        receiver.recv_timeout(MOMENT),
        Err(RecvTimeoutError::Timeout)
    );
}

/// Runs `job` on another thread, late enough that this one has most likely gone to sleep.
fn later(job: impl FnOnce() + Send + 'static) {
    thread::spawn(move || {
        thread::sleep(MOMENT);
        job();
    });
}

fn wait_in_every_way() {
    time_out();
    for capacity in [0, 1] {
        let (mut sender, mut receiver) = spsc::bounded(capacity);
        later(move || sender.send(1).unwrap());
        assert_eq!(receiver.recv(), Ok(1));

        let (sender, mut receiver) = mpsc::bounded(capacity);
        later(move || assert!(receiver.iter().eq(0..2)));
        (0..2).for_each(|value| sender.send(value).unwrap());

        let (sender, receiver) = mpmc::bounded(capacity);
        later(move || sender.send(2).unwrap());
        select! {
            recv(receiver) -> message => assert_eq!(message, Ok(2)),
            default(WATCHDOG) => panic!("the select was not woken"),
        }
    }
    let (sender, receiver) = oneshot::channel();
    later(move || sender.send(3).unwrap());
    assert_eq!(receiver.recv(), Ok(3));

    let (sender, mut receiver) = watch::channel(0);
    later(move || sender.send(4).unwrap());
    assert_eq!(receiver.recv(), Ok(4));

    let (sender, mut receiver) = broadcast::channel(1);
    later(move || assert_eq!(sender.send(5).unwrap(), 1));
    assert_eq!(receiver.recv(), Ok(5));
}

/// Runs `before` on a new thread, which then waits as it exits. A panic there aborts.
fn wait_at_exit(before: fn()) {
    let (done, finished) = std::sync::mpsc::channel();
    thread::spawn(move || {
        before();
        AtExit::run(move || {
            wait_in_every_way();
            done.send(()).unwrap();
        });
    });
    assert_eq!(finished.recv_timeout(WATCHDOG), Ok(()));
}

#[test]
fn a_thread_that_has_waited_before_can_wait_as_it_exits() {
    wait_at_exit(time_out);
}

#[test]
fn a_thread_can_wait_for_the_first_time_as_it_exits() {
    wait_at_exit(|| ());
}
