//! Order, lag and a message's life on a broadcast channel.

use crate::{Hooked, explode, on_drop};
use slipring_sync::CapacityError;
use slipring_sync::broadcast::error::{RecvError, TryRecvError};
use slipring_sync::broadcast::{Sender, channel, try_channel};
use slipring_tests::probe::Ledger;
use slipring_tests::{panic_of, watched};
use std::sync::{Arc, Barrier, Mutex};

#[test]
fn three_sends_at_capacity_1_give_a_lag_of_2_and_the_third_and_the_close() {
    let (sender, mut receiver) = channel(1);
    (1..=3).for_each(|number| assert_eq!(sender.send(number), Ok(1)));
    drop(sender);
    let received = [(); 3].map(|()| receiver.recv());
    assert_eq!(
        received,
        [Err(RecvError::Lagged(2)), Ok(3), Err(RecvError::Closed)]
    );
}

#[test]
fn the_capacity_is_exact_in_every_lap() {
    for capacity in 1..20 {
        let (sender, mut receiver) = channel(capacity);
        for excess in 0..3 * capacity {
            (0..capacity + excess).for_each(|number| _ = sender.send(number));
            assert_eq!(
                (sender.len(), receiver.len()),
                (capacity, capacity + excess)
            );
            if excess > 0 {
                assert_eq!(receiver.recv(), Err(RecvError::Lagged(excess as u64)));
            }
            for number in excess..capacity + excess {
                assert_eq!(receiver.try_recv(), Ok(number));
            }
            assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
        }
    }
}

#[test]
fn a_bad_capacity_is_an_error_or_a_panic_that_names_it() {
    let mut cases = vec![
        (0, CapacityError::Zero),
        (usize::MAX, CapacityError::TooLarge),
        (usize::MAX / 2, CapacityError::TooLarge),
    ];
    if cfg!(target_pointer_width = "64") {
        cases.push((usize::MAX >> 8, CapacityError::OutOfMemory));
    }
    for (capacity, error) in cases {
        assert_eq!(try_channel::<()>(capacity).unwrap_err(), error);
        assert_eq!(
            slipring_async::broadcast::try_channel::<u8>(capacity).unwrap_err(),
            error
        );
        assert_eq!(
            panic_of(|| channel::<u8>(capacity)),
            Some(error.to_string())
        );
        assert_eq!(
            panic_of(|| Sender::<u8>::new(capacity)),
            Some(error.to_string())
        );
    }
}

#[test]
fn a_receiver_that_is_held_inside_clone_holds_up_nobody() {
    watched("lapped", || {
        let (sender, mut slow) = channel(4);
        let mut quick = sender.subscribe();
        let gate = Arc::new(Barrier::new(2));
        let inside = gate.clone();
        let hold = move |_| (0..2).for_each(|_| _ = inside.wait());
        assert!(sender.send(Hooked::new(1000, hold)).is_ok());
        let reader = std::thread::spawn(move || (slow.recv().map(|clone| clone.0), slow));
        gate.wait();
        assert_eq!(quick.recv_with(|message| message.0), Ok(1000));
        for number in 0..100 {
            assert!(sender.send(Hooked::plain(number)).is_ok());
            assert_eq!(quick.recv_with(|message| message.0), Ok(number));
        }
        gate.wait();
        let (clone, mut slow) = reader.join().unwrap();
        assert_eq!(clone, Ok(1000));
        assert_eq!(
            Arc::strong_count(&gate),
            1,
            "the last to leave drops the message"
        );
        assert_eq!(slow.recv_with(|_| 0), Err(RecvError::Lagged(96)));
        assert_eq!(slow.recv_with(|message| message.0), Ok(96));
    });
}

#[test]
fn a_message_goes_with_its_last_reader_or_its_replacement() {
    let message = Arc::new(());
    let is_kept = || Arc::strong_count(&message) > 1;
    let (sender, mut first) = channel(1);
    let second = sender.subscribe();
    sender.send(message.clone()).unwrap();
    let _late = sender.subscribe();
    first.recv().unwrap();
    assert!(is_kept());
    drop(second);
    assert!(!is_kept());

    sender.send(message.clone()).unwrap();
    assert!(is_kept());
    sender.send(Arc::new(())).unwrap();
    assert!(!is_kept());
}

#[test]
fn a_clone_that_panics_costs_that_receiver_that_message() {
    for in_a_batch in [false, true] {
        let (sender, mut unlucky) = channel(4);
        let mut other = sender.subscribe();
        for message in [
            Hooked::plain(0),
            Hooked::new(1, |_| explode()),
            Hooked::plain(2),
        ] {
            assert!(sender.send(message).is_ok());
        }
        let mut batch = Vec::new();
        if in_a_batch {
            assert!(panic_of(|| unlucky.recv_many(&mut batch, 9)).is_some());
        } else {
            batch.push(unlucky.recv().unwrap());
            assert!(panic_of(|| unlucky.recv()).is_some());
        }
        batch.push(unlucky.recv().unwrap());
        assert!(batch.iter().map(|message| message.0).eq([0, 2]));
        assert_eq!(
            [(); 3].map(|()| other.recv_with(|it| it.0).unwrap()),
            [0, 1, 2]
        );
        assert!(sender.is_empty());
    }
}

#[test]
fn a_batch_ends_before_a_gap_and_takes_nothing_that_is_sent_meanwhile() {
    for (sent_meanwhile, count) in [(1, 3), (5, 1)] {
        let (sender, mut receiver) = channel(4);
        let weak = sender.downgrade();
        let send_more = move |_| {
            let sender = weak.upgrade().unwrap();
            (0..sent_meanwhile).for_each(|_| _ = sender.send(Hooked::plain(9)));
        };
        for message in [
            Hooked::new(0, send_more),
            Hooked::plain(1),
            Hooked::plain(2),
        ] {
            assert!(sender.send(message).is_ok());
        }
        let mut batch = Vec::new();
        assert_eq!(receiver.recv_many(&mut batch, 0), Ok(0));
        assert_eq!(receiver.recv_many(&mut batch, 99), Ok(count));
        let next = if count == 1 {
            Err(RecvError::Lagged(3))
        } else {
            Ok(1)
        };
        assert_eq!(receiver.recv_many(&mut batch, 99), next);
    }
}

#[test]
fn a_replaced_messages_destructor_may_call_the_channel() {
    watched("reentrant", || {
        let sender = Sender::new(1);
        let receiver = Arc::new(Mutex::new(sender.subscribe()));
        let (inner, reader) = (sender.clone(), receiver.clone());
        let message = on_drop(move || {
            assert_eq!(inner.len(), 1);
            drop(inner.subscribe());
            inner.send(on_drop(|| ())).unwrap();
            assert_eq!(
                reader.lock().unwrap().recv_with(|_| ()),
                Err(RecvError::Lagged(2))
            );
        });
        sender.send(message).unwrap();
        sender.send(on_drop(|| ())).unwrap();
        assert_eq!(receiver.lock().unwrap().try_recv_with(|_| ()), Ok(()));
    });
}

#[test]
fn a_destructor_that_panics_leaves_the_other_messages_to_be_dropped() {
    let (mut ledger, sender) = (Ledger::default(), Sender::new(4));
    let mut receiver = sender.subscribe();
    for explosive in [true, true, false, true, false] {
        let sent = panic_of(|| sender.send(ledger.value(explosive)).unwrap());
        assert_eq!(sent.is_some(), receiver.len() == 5);
    }
    assert_eq!(receiver.recv_with(|_| ()), Err(RecvError::Lagged(1)));
    assert!(panic_of(|| receiver.recv_with(|_| ledger.value(false))).is_some());
    assert!(panic_of(|| drop(receiver)).is_some());
    assert!(ledger.dropped(1..=1));
    assert!(sender.is_empty() && sender.receiver_count() == 0);
}

#[test]
fn messages_of_any_size_and_alignment_arrive_whole() {
    #[derive(Clone, Debug, PartialEq)]
    #[repr(align(512))]
    struct Aligned(u8);

    fn pass<T: Clone + PartialEq>(message: T) {
        let (sender, mut receiver) = channel(2);
        for _ in 0..4 {
            assert!(sender.send(message.clone()).is_ok());
            let is_whole = receiver.recv_with(|held| {
                // These need a node beyond the ring's own.
                (0..4).for_each(|_| _ = sender.send(message.clone()));
                std::ptr::from_ref(held).is_aligned() && *held == message
            });
            assert_eq!(is_whole, Ok(true));
            receiver = receiver.resubscribe();
        }
    }
    pass(());
    pass(Aligned(7));
    pass([7_u8; 30_001]);
}
