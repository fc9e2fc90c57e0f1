//! Channels of capacity 0, between tasks, threads and selects.

use loom::thread::spawn;
use slipring_async as tasks;
use slipring_models::{Token, block_on, model, poll_once};
use slipring_sync::{self as threads, select_biased};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

/// The models whose wake-ups take another way on each topology.
macro_rules! on_each_topology {
    ($($topology:ident)*) => {$(
        #[allow(unused_mut)]
        mod $topology {
            use super::*;

            #[test]
            fn two_tasks_meet() {
                model(2, || {
                    let (mut sender, mut receiver) = tasks::$topology::bounded(0);
                    let thread = spawn(move || {
                        (0..2).for_each(|value| block_on(sender.send(Token::new(value))).unwrap());
                        sender
                    });
                    (0..2).for_each(|value| assert_eq!(block_on(receiver.recv()).unwrap().value, value));
                    thread.join().unwrap();
                });
            }

            #[test]
            fn a_cancelled_send_is_received_or_given_back() {
                model(3, || {
                    let (mut sender, mut receiver) = tasks::$topology::bounded(0);
                    let thread = spawn(move || block_on(receiver.recv()).ok());
                    let mut send = sender.send(Token::new(1));
                    let _ = poll_once(&mut send);
                    let back = send.cancel();
                    drop(sender);
                    assert_eq!(Token::values(back.into_iter().chain(thread.join().unwrap())), [1]);
                });
            }

            #[test]
            fn what_try_send_gave_to_a_dropped_receive_goes_to_the_next() {
                model(3, || {
                    let (mut sender, mut receiver) = tasks::$topology::bounded(0);
                    let mut recv = receiver.recv();
                    assert!(poll_once(&mut recv).is_pending());
                    let thread = spawn(move || sender.try_send(Token::new(1)).is_ok());
                    drop(recv);
                    assert_eq!(block_on(receiver.recv()).is_ok(), thread.join().unwrap());
                });
            }

            #[test]
            fn the_receivers_drop_gives_a_waiting_message_back() {
                model(3, || {
                    let (mut sender, receiver) = tasks::$topology::bounded(0);
                    spawn(move || drop(receiver));
                    assert_eq!(block_on(sender.send(Token::new(1))).unwrap_err().0.value, 1);
                });
            }

            #[test]
            fn a_send_arm_meets_a_task() {
                model(2, || {
                    let (sender, mut receiver) = tasks::$topology::bounded(0);
                    let mut sender = sender.into_sync();
                    let thread = spawn(move || {
                        select_biased! { send(sender, Token::new(1)) -> sent => sent.unwrap(), }
                        sender
                    });
                    assert_eq!(block_on(receiver.recv()).unwrap().value, 1);
                    thread.join().unwrap();
                });
            }
        }
    )*};
}

on_each_topology!(spsc mpmc);

#[test]
fn a_dropped_receive_passes_a_waiting_message_on() {
    model(2, || {
        let (sender, receiver) = tasks::mpmc::bounded(0);
        let mut first = receiver.recv();
        assert!(poll_once(&mut first).is_pending());
        let other = receiver.clone();
        let waiter = spawn(move || block_on(other.recv()).unwrap());
        let mut send = sender.send(Token::new(1));
        assert!(poll_once(&mut send).is_pending());
        drop(first);
        assert_eq!(waiter.join().unwrap().value, 1);
        block_on(send).unwrap();
    });
}

#[test]
fn two_threads_meet() {
    model(1, || {
        let (mut sender, mut receiver) = threads::spsc::bounded(0);
        spawn(move || {
            sender.send(Token::new(0)).unwrap();
            sender.send(Token::new(1)).unwrap();
        });
        (0..2).for_each(|value| assert_eq!(receiver.recv().unwrap().value, value));
        assert!(receiver.recv().is_err());
    });
}

#[test]
fn a_send_that_times_out_is_received_or_given_back() {
    model(2, || {
        let (sender, receiver) = threads::mpmc::bounded(0);
        let thread = spawn(move || receiver.recv().ok());
        let back = sender.send_timeout(Token::new(1), Duration::ZERO).err();
        let back = back.map(|error| error.into_inner());
        drop(sender);
        assert_eq!(
            Token::values(back.into_iter().chain(thread.join().unwrap())),
            [1]
        );
    });
}

// Against a `send` arm `try_recv` takes the lock in a loop, and loom would starve the arm for ever.
#[test]
fn try_recv_meets_a_thread_that_waits() {
    model(2, || {
        let (sender, receiver) = threads::mpmc::bounded(0);
        let thread = spawn(move || {
            let got = receiver.try_recv().ok();
            receiver.close();
            got
        });
        let back = sender.send(Token::new(1)).err().map(|error| error.0);
        assert_eq!(
            Token::values(back.into_iter().chain(thread.join().unwrap())),
            [1]
        );
    });
}

#[test]
fn a_thread_and_a_task_meet_in_both_directions() {
    model(2, || {
        let (sender, receiver) = tasks::mpmc::bounded(0);
        let (back, returned) = (sender.clone().into_sync(), receiver.clone().into_sync());
        let thread = spawn(move || back.send(returned.recv().unwrap()).unwrap());
        block_on(sender.send(Token::new(1))).unwrap();
        assert_eq!(block_on(receiver.recv()).unwrap().value, 1);
        thread.join().unwrap();
    });
}

#[test]
fn two_selects_that_send_to_each_other_pick_the_same_transfer() {
    type Ends = (threads::mpmc::Sender<Token>, threads::mpmc::Receiver<Token>);
    fn trade((sender, receiver): &Ends, value: u8) -> Option<u8> {
        select_biased! {
            send(sender, Token::new(value)) -> sent => sent.map(|()| None).unwrap(),
            recv(receiver) -> token => Some(token.unwrap().value),
        }
    }
    // On one channel, neither may meet itself.
    for one_channel in [false, true] {
        model(2, move || {
            let there = threads::mpmc::bounded(0);
            let back = match one_channel {
                true => there.clone(),
                false => threads::mpmc::bounded(0),
            };
            let (near, far) = ((there.0, back.1), (back.0, there.1));
            let thread = spawn(move || (trade(&far, 2), far));
            let got = (trade(&near, 1), thread.join().unwrap().0);
            assert!(matches!(got, (Some(2), None) | (None, Some(1))));
        });
    }
}

#[test]
fn only_one_of_two_senders_gets_a_select() {
    model(1, || {
        let [(near, first), (far, second)] = [(); 2].map(|()| threads::mpmc::bounded(0));
        let sends = [(near, 1), (far, 2)]
            .map(|(sender, value)| spawn(move || (sender.send(Token::new(value)), sender)));
        let got = select_biased! { recv(first) -> got => got, recv(second) -> got => got, };
        drop((first, second));
        let back = sends.map(|thread| thread.join().unwrap().0.err().map(|error| error.0));
        assert_eq!(Token::values(back.into_iter().flatten().chain(got)), [1, 2]);
    });
}

#[test]
fn a_send_that_races_with_close_is_received_or_given_back() {
    for (arm, task) in [(false, false), (false, true), (true, false), (true, true)] {
        model(1, move || {
            let (sender, receiver) = tasks::mpmc::bounded(0);
            let (closer, sender) = (sender.clone(), sender.into_sync());
            let send = spawn(move || match arm {
                true => select_biased! { send(sender, Token::new(1)) -> sent => sent, },
                false => sender.send(Token::new(1)),
            });
            let close = spawn(move || (closer.close(), closer));
            let got = match task {
                true => block_on(receiver.recv()),
                false => receiver.recv_blocking(),
            };
            let back = send.join().unwrap().err().map(|error| error.0);
            assert_eq!(Token::values(back.into_iter().chain(got)), [1]);
            close.join().unwrap();
        });
    }
}

#[test]
fn a_promise_to_a_task_that_goes_keeps_nothing_alive() {
    model(2, || {
        let (sender, mut receiver) = tasks::mpsc::bounded(0);
        let sender = sender.into_sync();
        let thread = spawn(move || {
            select_biased! { send(sender, Token::new(1)) -> sent => drop(sent), }
            sender
        });
        drop(poll_once(&mut receiver.recv()));
        drop(receiver);
        let _sender = thread.join().unwrap();
        assert_eq!(Token::alive(), 0);
    });
}

#[test]
fn a_task_that_at_once_waits_again_does_not_keep_an_arm_waking_it() {
    /// It receives inside `wake`, as if its thread always preempted the one that wakes it.
    struct Eager(tasks::mpmc::Receiver<Token>, AtomicU8);

    impl Wake for Eager {
        fn wake(self: Arc<Self>) {
            assert!(self.1.fetch_add(1, Relaxed) < 8, "it is woken without end");
            let waker = Waker::from(self.clone());
            let poll = || {
                let mut recv = std::mem::ManuallyDrop::new(self.0.recv());
                pin!(&mut *recv).poll(&mut Context::from_waker(&waker))
            };
            while let Poll::Ready(Ok(_)) = poll() {}
        }
    }

    model(0, || {
        let (sender, receiver) = tasks::mpmc::bounded(0);
        let sender = sender.into_sync();
        Arc::new(Eager(receiver, AtomicU8::new(0))).wake();
        select_biased! { send(sender, Token::new(1)) -> sent => sent.unwrap(), }
        assert_eq!(Token::alive(), 0);
    });
}

#[test]
fn a_thread_gets_each_message_once_though_an_offer_is_taken_back() {
    model(2, || {
        let (sender, receiver) = threads::mpmc::bounded(0);
        let thread = spawn(move || [(); 2].map(|()| receiver.recv()));
        // An offer that is taken back makes the receiver enlist once more.
        let first = sender.send_timeout(1, Duration::ZERO).is_ok();
        (1 + u8::from(first)..=2).for_each(|value| sender.send(value).unwrap());
        assert_eq!(thread.join().unwrap(), [Ok(1), Ok(2)]);
    });
}
