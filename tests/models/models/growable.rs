//! A bounded channel on nodes: its bound is exact, and a receive wakes its senders.

use loom::thread::spawn;
use slipring_async::{mpmc, mpsc};
use slipring_models::{Token, block_on, model};
use std::iter::from_fn;

macro_rules! on_each_topology {
    ($($topology:ident)*) => {$(
        #[allow(unused_mut)]
        mod $topology {
            use super::{Token, block_on, model, spawn};
            use slipring_async::$topology::growable;

            #[test]
            fn one_receive_wakes_a_waiting_sender() {
                model(3, || {
                    let (sender, mut receiver) = growable(1);
                    sender.try_send(Token::new(0)).unwrap();
                    let thread = spawn(move || (receiver.try_recv().unwrap(), receiver));
                    block_on(sender.send(Token::new(1))).unwrap();
                    assert_eq!(thread.join().unwrap().0.value, 0);
                });
            }
        }
    )*};
}

mod topologies {
    use super::{Token, block_on, model, spawn};
    on_each_topology!(mpsc mpmc);
}

#[test]
fn two_senders_never_exceed_the_limit() {
    model(2, || {
        let (sender, receiver) = mpsc::growable(2);
        sender.try_send(Token::new(0)).unwrap();
        let other = sender.clone();
        let thread = spawn(move || other.try_send(Token::new(1)).is_ok());
        let sent = sender.try_send(Token::new(2)).is_ok();
        assert!(sent != thread.join().unwrap() && receiver.len() == 2);
    });
}

#[test]
fn a_permit_and_a_plain_send_never_share_a_slot() {
    model(1, || {
        let (sender, receiver) = mpsc::growable(1);
        let other = sender.clone();
        let thread = spawn(move || other.try_send(Token::new(1)).is_ok());
        let permit = sender.try_reserve();
        let reserved = permit.map(|permit| permit.send(Token::new(2))).is_ok();
        assert!(reserved != thread.join().unwrap() && receiver.len() == 1);
    });
}

#[test]
fn an_eviction_and_a_receive_never_get_the_same_message() {
    model(2, || {
        let (sender, receiver) = mpmc::growable(1);
        sender.try_send(Token::new(0)).unwrap();
        let other = receiver.clone();
        let thread = spawn(move || other.try_recv().ok());
        let evicted = sender.force_send(Token::new(1)).unwrap();
        let received = thread.join().unwrap();
        let left = from_fn(|| receiver.try_recv().ok());
        assert_eq!(Token::values(left.chain(evicted).chain(received)), [0, 1]);
    });
}
