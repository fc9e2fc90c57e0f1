//! What must work with threads, where the main thread traps if it waits, as a browser's does.
//! Only the workers make blocking calls.

use slipring_sync::select;
use std::alloc::{Layout, alloc};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use crate::Woken;

/// How many messages each worker sends or receives.
const COUNT: u32 = 300;
/// It takes so long to copy that the main thread's backoff runs out of spins and yields.
type Large = [u32; 4096];

type Job = Box<dyn FnOnce() + Send>;
const STACK: usize = 1 << 20;
const THREAD_LOCALS: usize = 1 << 12;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Starts a worker that calls `run_job`. Its stack ends where its thread-locals start.
    fn start_worker(job: *mut u8, thread_locals: *mut u8, length: usize);
    /// Throws if a worker has failed, or if the test has taken too long.
    safe fn watchdog();
}

/// # Safety
///
/// `job` is what `spawn` gave the host, which passes it on once.
#[unsafe(no_mangle)]
unsafe extern "C" fn run_job(job: *mut Job) {
    // SAFETY: the caller's promise.
    let job = unsafe { Box::from_raw(job) };
    job();
}

/// The host checks that this traps on the main thread.
#[unsafe(no_mangle)]
extern "C" fn sleep() {
    std::thread::sleep(Duration::from_micros(1));
}

struct Worker {
    is_done: Arc<AtomicBool>,
}

impl Worker {
    fn spawn(job: impl FnOnce() + Send + 'static) -> Self {
        let is_done = Arc::new(AtomicBool::new(false));
        let done = is_done.clone();
        let job: Job = Box::new(move || {
            job();
            done.store(true, SeqCst);
        });
        let layout = Layout::from_size_align(STACK + THREAD_LOCALS, 128).unwrap();
        // SAFETY: the size is not 0. The memory is the worker's alone, and is never freed.
        unsafe {
            let memory = alloc(layout);
            assert!(!memory.is_null());
            start_worker(
                Box::into_raw(Box::new(job)).cast(),
                memory.add(STACK),
                THREAD_LOCALS,
            );
        }
        Self { is_done }
    }

    fn join(self) {
        until(|| self.is_done.load(SeqCst).then_some(()));
    }
}

/// Repeats `attempt` until it gives a value.
fn until<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        watchdog();
    }
}

/// Runs a future without sleeping, and polls it again only after it was woken.
fn run<F: Future>(future: F) -> F::Output {
    let (mut future, woken) = (pin!(future), Arc::new(Woken(true.into())));
    let waker = Waker::from(woken.clone());
    loop {
        until(|| woken.0.swap(false, SeqCst).then_some(()));
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
            return output;
        }
        watchdog();
    }
}

/// Has a worker for each of `$senders` send large messages, which `$receive` takes here.
macro_rules! receive_from {
    ($senders:expr, $send:ident, $receive:expr) => {{
        #[allow(unused_mut, reason = "only the ends with one owner need it")]
        let workers = $senders.map(|mut sender| {
            Worker::spawn(move || (0..COUNT).for_each(|number| sender.$send([number; _]).unwrap()))
        });
        let mut sum = 0;
        for _ in 0..COUNT * workers.len() as u32 {
            let message: Large = $receive;
            assert_eq!(message.first(), message.last());
            sum += message[0];
        }
        assert_eq!(sum, (0..COUNT).sum::<u32>() * workers.len() as u32);
        workers.into_iter().for_each(Worker::join);
    }};
}

#[allow(unused_mut, reason = "only the ends with one owner need it")]
pub fn the_main_thread_tries_to_receive() {
    use slipring_sync::{mpmc, mpsc, spsc};

    for (sender, mut receiver) in [spsc::bounded(0), spsc::bounded(64), spsc::unbounded()] {
        receive_from!([sender], send, until(|| receiver.try_recv().ok()));
    }
    macro_rules! shared {
        ($($topology:ident)*) => {$(
            for (sender, mut receiver) in [$topology::bounded(0), $topology::bounded(64), $topology::unbounded()] {
                receive_from!([sender.clone(), sender], send, until(|| receiver.try_recv().ok()));
            }
        )*};
    }
    shared!(mpsc mpmc);
}

pub fn the_main_thread_tries_to_send_to_workers_that_sleep() {
    for capacity in [0, 64] {
        let (sender, receiver) = slipring_sync::mpmc::bounded::<Large>(capacity);
        let workers = [receiver.clone(), receiver].map(|receiver| {
            Worker::spawn(move || (0..COUNT).for_each(|_| assert_eq!(receiver.recv(), Ok([7; _]))))
        });
        (0..2 * COUNT).for_each(|_| until(|| sender.try_send([7; _]).ok()));
        workers.into_iter().for_each(Worker::join);

        let (mut sender, receiver) = slipring_sync::spsc::bounded(capacity);
        let worker = Worker::spawn(move || assert!(receiver.into_iter().eq(0..COUNT)));
        (0..COUNT).for_each(|number| until(|| sender.try_send(number).ok()));
        drop(sender);
        worker.join();
    }
}

pub fn the_main_thread_awaits_workers() {
    for capacity in [0, 64] {
        let (sender, receiver) = slipring_async::mpmc::bounded(capacity);
        receive_from!(
            [sender.clone(), sender],
            send_blocking,
            run(receiver.recv()).unwrap()
        );
    }
}

pub fn the_main_thread_selects_with_a_default() {
    let (_idle, mut never) = slipring_sync::spsc::bounded::<Large>(1);
    for capacity in [0, 64] {
        let (sender, receiver) = slipring_sync::mpmc::bounded(capacity);
        let mut look = || {
            select! {
                recv(never) -> _ => panic!("nothing was sent"),
                recv(receiver) -> message => message.ok(),
                default => None,
            }
        };
        receive_from!([sender.clone(), sender], send, until(&mut look));
    }
}

pub fn a_worker_selects_on_an_spsc_arm_and_a_rendezvous() {
    let (mut to_ring, mut ring) = slipring_sync::spsc::bounded(1);
    let (to_rendezvous, rendezvous) = slipring_sync::mpmc::bounded(0);
    let worker = Worker::spawn(move || {
        let mut sum = 0;
        for _ in 0..2 * COUNT {
            sum += select! {
                recv(ring) -> message => message.unwrap(),
                recv(rendezvous) -> message => message.unwrap(),
            };
        }
        assert_eq!(sum, 3 * COUNT);
    });
    for _ in 0..COUNT {
        // This one succeeds only once the worker waits.
        until(|| to_rendezvous.try_send(1).ok());
        until(|| to_ring.try_send(2).ok());
    }
    worker.join();
}

pub fn the_main_thread_and_a_worker_share_a_watch_and_a_broadcast() {
    let (total, mut totals) = slipring_sync::watch::channel(0);
    let (sender, mut here) = slipring_sync::broadcast::channel(COUNT as usize);
    let (other_total, mut there) = (total.clone(), sender.subscribe());
    let worker = Worker::spawn(move || {
        for number in 0..COUNT {
            assert_eq!(there.recv(), Ok(number));
            other_total.send_modify(|total| *total += 1);
        }
        totals.wait_for(|&total| total == 2 * COUNT).unwrap();
    });
    for number in 0..COUNT {
        sender.send(number).unwrap();
        assert_eq!(here.try_recv(), Ok(number));
        until(|| (*total.borrow() >= 2 * number).then_some(()));
        total.send_modify(|total| *total += 1);
    }
    worker.join();
}
