//! Snapshots, changes and modifications on a watch channel.

use crate::{Hooked, explode, on_drop};
use slipring_sync::watch::{Sender, channel};
use slipring_tests::probe::{Ledger, OnDrop};
use slipring_tests::{panic_of, watched};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

#[test]
fn a_held_ref_blocks_nobody_and_keeps_its_value() {
    watched("one thread", || {
        let (sender, receiver) = channel(0.to_string());
        let mut held = Vec::new();
        for number in 1..50 {
            held.push(receiver.borrow());
            sender.send(number.to_string()).unwrap();
            assert_eq!(*receiver.borrow(), number.to_string());
        }
        for (number, snapshot) in held.iter().enumerate() {
            assert_eq!(**snapshot, number.to_string());
        }
    });
}

#[test]
fn a_replaced_value_goes_with_its_last_ref_on_any_thread() {
    let value = Arc::new(());
    let (sender, receiver) = channel(value.clone());
    let borrowed = receiver.borrow();
    drop(sender.send_replace(Arc::new(())));
    assert_eq!(Arc::strong_count(&value), 2);
    std::thread::scope(|scope| _ = scope.spawn(move || drop(borrowed)));
    assert_eq!(Arc::strong_count(&value), 1);
}

#[test]
fn a_forgotten_ref_keeps_one_value_until_the_channel_goes() {
    let (mut forgotten, mut others) = (Ledger::default(), Ledger::default());
    let (sender, receiver) = channel(forgotten.value(false));
    std::mem::forget(receiver.borrow());
    (0..10).for_each(|_| sender.send(others.value(false)).unwrap());
    sender.send(forgotten.value(false)).unwrap();
    assert!(forgotten.dropped(0..=0) && others.dropped(1..=1));
    drop((sender, receiver));
    assert!(forgotten.dropped(1..=1));
}

#[test]
fn a_send_and_a_drop_give_one_change_and_then_the_error() {
    let (sender, mut receiver) = channel(0);
    let (mut passing, mut failing) = (receiver.clone(), receiver.clone());
    sender.send(1).unwrap();
    drop(sender);
    assert!(receiver.changed().is_ok() && receiver.changed().is_err());
    assert_eq!(*passing.wait_for(|&value| value == 1).unwrap(), 1);
    assert!(failing.wait_for(|&value| value == 0).is_err());
}

#[test]
fn wait_for_gives_the_value_that_passed_although_a_later_one_has_come() {
    let (sender, mut receiver) = channel(0);
    let passed = receiver.wait_for(|&value| sender.send(value + 1).is_ok() && value == 3);
    assert_eq!(*passed.unwrap(), 3);
    assert_eq!(receiver.try_recv(), Ok(4));
}

#[test]
fn a_modification_that_declines_or_panics_changes_nothing() {
    watched("unchanged", || {
        let (sender, receiver) = channel(vec![1]);
        assert!(!sender.send_if_modified(|list| list.pop().is_none()));
        let clear_and_panic = |list: &mut Vec<u8>| (list.clear(), explode()).1;
        assert!(panic_of(|| sender.send_modify(clear_and_panic)).is_some());
        assert_eq!(receiver.has_changed(), Ok(false));
        sender.send_modify(|list| list.push(receiver.borrow()[0] + sender.subscribe().borrow()[0]));
        assert_eq!(*receiver.borrow(), [1, 2]);
    });
}

#[test]
fn a_modification_clones_outside_its_turn_three_times_at_most() {
    for rivals in 0..=3 {
        watched(rivals, || {
            static SENDER: [OnceLock<Sender<Hooked>>; 4] = [const { OnceLock::new() }; 4];
            static CLONES: AtomicU32 = AtomicU32::new(0);
            /// Each of its first clones sends the next number, which outdates that clone.
            fn value(number: u32, rivals: u32) -> Hooked {
                Hooked::new(number, move |number| {
                    if CLONES.fetch_add(1, Relaxed) < rivals {
                        let sender = SENDER[rivals as usize].get().unwrap();
                        sender.send_replace(value(number + 1, rivals));
                    }
                })
            }
            CLONES.store(0, Relaxed);
            let sender = SENDER[rivals as usize].get_or_init(|| Sender::new(value(0, rivals)));
            sender.send_modify(|value| value.0 += 100);
            assert_eq!(
                (sender.borrow().0, CLONES.load(Relaxed)),
                (100 + rivals, rivals + 1)
            );
        });
    }
}

#[test]
fn the_destructor_of_an_old_value_or_of_an_unused_clone_may_send() {
    /// A clone of it sends a plain value when it is dropped.
    struct Value(
        #[expect(dead_code, reason = "it is dropped")] Option<Mutex<OnDrop>>,
        Arc<OnceLock<Sender<Value>>>,
    );

    impl Clone for Value {
        fn clone(&self) -> Self {
            let cell = self.1.clone();
            let send = move || drop(cell.get().unwrap().send_replace(Self(None, cell.clone())));
            Self(Some(on_drop(send)), self.1.clone())
        }
    }

    watched("reentrant", || {
        let cell = Arc::new(OnceLock::new());
        let sender = cell.get_or_init(|| Sender::new(Value(None, cell.clone())));
        let mut receiver = sender.subscribe();
        assert!(!sender.send_if_modified(|_| false));
        assert!(receiver.borrow_and_update().has_changed());
        assert!(panic_of(|| sender.send_modify(|_| explode())).is_some());
        assert!(receiver.borrow_and_update().has_changed());
        sender.send_modify(|_| ());
        let outsider = Arc::new(OnceLock::new());
        sender.send(Value(None, outsider.clone())).unwrap();
        assert_eq!(
            Arc::strong_count(&outsider),
            1,
            "a destructor has replaced it"
        );
        // This breaks the cycle between the channel and its value.
        sender.send(Value(None, outsider)).unwrap();
    });
}

#[test]
fn a_clone_that_panics_costs_that_receiver_that_change() {
    let (sender, mut unlucky) = channel(Hooked::plain(0));
    let other = unlucky.clone();
    sender.send(Hooked::new(1, |_| explode())).unwrap();
    assert!(panic_of(|| unlucky.recv()).is_some());
    assert!(panic_of(|| sender.send_modify(|_| ())).is_some());
    assert_eq!(
        (unlucky.has_changed(), other.has_changed()),
        (Ok(false), Ok(true))
    );
    sender.send(Hooked::plain(2)).unwrap();
    assert_eq!(unlucky.recv().unwrap().0, 2);
}

#[test]
fn a_kept_modification_shows_to_a_borrow_and_is_no_change() {
    let (sender, mut receiver) = slipring_async::watch::channel(Box::new(0));
    let first = sender.borrow();
    for count in 1..10 {
        let is_news = sender.__send_if_modified_keeping(|value| (**value += 1, **value % 3 == 0).1);
        let snapshot = receiver.borrow_and_update();
        assert_eq!((**snapshot, snapshot.has_changed()), (count, is_news));
    }
    assert_eq!(**first, 0);
}
