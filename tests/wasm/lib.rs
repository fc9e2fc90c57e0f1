//! What must work on `wasm32-unknown-unknown`, where reading the clock or sleeping panics.
//! `.ci/wasm` builds this with and without threads, and `run.mjs` calls each test.

#[cfg(feature = "threads")]
mod threads;

use slipring_sync::{select, select_biased};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

/// Enough for whatever is done only now and then: a slip, a spin, a yield, a new node.
const COUNT: u32 = 10_000;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    fn report_panic(text: *const u8, length: usize);
}

/// Exports each function, with a panic hook that tells the host.
macro_rules! export {
    ($($test:ident,)*) => {$(
        const _: () = {
            #[unsafe(export_name = concat!("test_", stringify!($test)))]
            extern "C" fn run() {
                std::panic::set_hook(Box::new(|info| {
                    let text = info.to_string();
                    // SAFETY: the host only reads those bytes, and before it returns.
                    unsafe { report_panic(text.as_ptr(), text.len()) }
                }));
                $test();
            }
        };
    )*};
}

export! {
    raw_queues,
    async_channels,
    blocking_spsc_calls_that_need_not_wait,
    blocking_shared_calls_that_need_not_wait,
    blocking_spsc_recv_of_a_message_that_is_there,
    blocking_spsc_recv_after_the_sender_is_gone,
    select_with_a_bare_default,
    select_with_a_ready_arm,
}

#[cfg(feature = "threads")]
use threads::*;
#[cfg(feature = "threads")]
export! {
    the_main_thread_tries_to_receive,
    the_main_thread_tries_to_send_to_workers_that_sleep,
    the_main_thread_awaits_workers,
    the_main_thread_selects_with_a_default,
    a_worker_selects_on_an_spsc_arm_and_a_rendezvous,
    the_main_thread_and_a_worker_share_a_watch_and_a_broadcast,
}

fn raw_queues() {
    use slipring_core::{mpmc, mpsc, spsc};

    let (mut producer, mut consumer) = spsc::bounded(256);
    let (mut to_nodes, mut nodes) = spsc::unbounded();
    let (to_one, mut one) = mpsc::bounded(3);
    let (ring, list) = (mpmc::Queue::new(3), mpmc::UnboundedQueue::new());
    for number in 0..COUNT {
        producer.push(number).unwrap();
        to_one.push(consumer.pop().unwrap()).unwrap();
        ring.push(one.pop().unwrap()).unwrap();
        to_nodes.push(ring.pop().unwrap());
    }
    std::iter::from_fn(|| nodes.pop()).for_each(|number| list.push(number));
    assert!(std::iter::from_fn(|| list.pop()).eq(0..COUNT));
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

/// Runs two tasks, each only when it has been woken.
fn run_both(first: impl Future<Output = ()>, second: impl Future<Output = ()>) {
    let (first, second) = (pin!(first), pin!(second));
    let futures: [std::pin::Pin<&mut dyn Future<Output = ()>>; 2] = [first, second];
    let mut tasks = Vec::from(futures.map(|future| (future, Arc::new(Woken(true.into())))));
    while !tasks.is_empty() {
        let woken = tasks
            .iter()
            .position(|(_, woken)| woken.0.swap(false, Relaxed));
        let (mut future, woken) = tasks.remove(woken.expect("a wake-up was lost"));
        let waker = Waker::from(woken.clone());
        if future.as_mut().poll(&mut Context::from_waker(&waker)) == Poll::Pending {
            tasks.push((future, woken));
        }
    }
}

#[allow(unused_mut, reason = "only the ends with one owner need it")]
fn async_channels() {
    macro_rules! pass_through {
        ($($topology:ident)*) => {$(
            use slipring_async::$topology;
            for (mut sender, mut receiver) in [$topology::bounded(2), $topology::unbounded()] {
                let send = async move {
                    for number in 0..COUNT {
                        sender.send(number).await.unwrap();
                    }
                };
                run_both(send, async move {
                    for number in 0..COUNT {
                        assert_eq!(receiver.recv().await, Ok(number));
                    }
                    assert!(receiver.recv().await.is_err());
                });
            }
        )*};
    }
    pass_through!(spsc mpsc mpmc);
}

/// Fills and empties a channel, then disconnects it.
macro_rules! never_waiting {
    ($($topology:ident)*) => {$(
        use slipring_sync::$topology;
        #[allow(unused_mut, reason = "only the ends with one owner need it")]
        for (mut sender, mut receiver) in [$topology::bounded(100), $topology::unbounded()] {
            for _ in 0..COUNT / 100 {
                (0..98).for_each(|number| sender.send(number).unwrap());
                sender.send_many(&mut vec![98, 99]).unwrap();
                (0..98).for_each(|number| assert_eq!(receiver.recv(), Ok(number)));
                assert_eq!(receiver.recv_many(&mut Vec::new(), 8), Ok(2));
                assert!(receiver.try_recv().is_err());
            }
            drop(receiver);
            assert!(sender.send(0).is_err());
        }
    )*};
}

fn blocking_spsc_calls_that_need_not_wait() {
    never_waiting!(spsc);
}

fn blocking_shared_calls_that_need_not_wait() {
    never_waiting!(mpsc mpmc);
}

fn blocking_spsc_recv_of_a_message_that_is_there() {
    let (mut sender, mut receiver) = slipring_sync::spsc::bounded(1);
    for number in 0..COUNT {
        sender.send(number).unwrap();
        assert_eq!(receiver.recv(), Ok(number));
    }
}

fn blocking_spsc_recv_after_the_sender_is_gone() {
    let (mut sender, receiver) = slipring_sync::spsc::bounded(1);
    sender.send(7).unwrap();
    drop(sender);
    assert!(receiver.into_iter().eq([7]));
}

fn select_with_a_bare_default() {
    let (_one, mut first) = slipring_sync::spsc::bounded::<u32>(1);
    let (_many, mut second) = slipring_sync::mpsc::unbounded::<u32>();
    select! {
        recv(first) -> message => panic!("{message:?}"),
        recv(second) -> message => panic!("{message:?}"),
        default => {}
    }
    select_biased! {
        recv(first) -> message => panic!("{message:?}"),
        default => {}
    }
}

fn select_with_a_ready_arm() {
    let (_idle, mut first) = slipring_sync::spsc::bounded::<u32>(1);
    let (sender, mut second) = slipring_sync::mpsc::unbounded();
    for number in 0..COUNT {
        sender.send(number).unwrap();
        select! {
            recv(first) -> message => panic!("{message:?}"),
            recv(second) -> message => assert_eq!(message, Ok(number)),
        }
    }
}
