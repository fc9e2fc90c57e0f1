//! A rendezvous taken one hidden step at a time: orders that threads seldom reach, and calls that no
//! facade makes.

use slipring_core::channel::rendezvous::RecvSide;
use slipring_core::channel::shared::{Receiver, Sender, channel};
use slipring_core::channel::wait::{Choice, Next, Role, Waiter};
use slipring_core::channel::{Capacity, Many, Receives, Sends, Users, try_send};
use std::sync::Arc;
use std::task::Waker;

fn shared<T>() -> (Sender<T, Many>, Receiver<T, Many>) {
    channel(Capacity::Bounded(0), Users::Tasks).unwrap()
}

/// A task that has gone to sleep.
fn task(side: RecvSide<'_>) -> Waiter {
    let mut waiter = Waiter::new(Role::Single);
    assert!(waiter.sleep(&side, Waker::noop()) == Next::Sleep);
    waiter
}

/// Has a thread go towards sleep.
fn enlist(thread: &mut Waiter, side: RecvSide<'_>, choice: &Choice) -> Next {
    thread.sleep(&side.with_choice(choice), Waker::noop())
}

/// A select that has gone to sleep, with its choice open.
fn thread(side: RecvSide<'_>) -> (Waiter, Choice) {
    let (mut waiter, choice) = (Waiter::new(Role::Overtaker), Choice::default());
    choice.open();
    enlist(&mut waiter, side, &choice);
    (waiter, choice)
}

/// Ends the wait of a thread that a sender has picked.
fn complete(thread: &mut Waiter, side: RecvSide<'_>) {
    assert!(side.meeting_of(thread).is_some());
    thread.finish(&side);
}

fn is_asleep(mut task: Waiter, side: RecvSide<'_>) -> bool {
    task.admit(&side, None);
    task.is_listed()
}

#[test]
fn a_thread_that_is_woken_and_then_picked_passes_the_wake_up_on() {
    let (sender, receiver) = shared();
    let side = receiver.handle().inbox().unwrap().side();
    let (mut cancelled, (mut thread, choice), last) = (task(side), thread(side), task(side));
    try_send(sender.handle(), 1).unwrap();
    cancelled.leave(&side);
    assert!(enlist(&mut thread, side, &choice) == Next::Retry);
    try_send(sender.handle(), 2).unwrap();
    complete(&mut thread, side);
    assert!(!is_asleep(last, side), "it sleeps beside a message");
}

#[test]
fn a_thread_that_is_picked_and_then_woken_passes_the_wake_up_on() {
    let (sender, receiver) = shared();
    let side = receiver.handle().inbox().unwrap().side();
    let ((mut thread, choice), mut cancelled, last) = (thread(side), task(side), task(side));
    try_send(sender.handle(), 1).unwrap();
    enlist(&mut thread, side, &choice);
    try_send(sender.handle(), 2).unwrap();
    cancelled.leave(&side);
    complete(&mut thread, side);
    assert!(!is_asleep(last, side), "it sleeps beside a message");
}

#[test]
fn a_thread_that_is_picked_as_it_enlists_again_leaves_no_entry_behind() {
    let (sender, receiver) = shared();
    let side = receiver.handle().inbox().unwrap().side();
    let (mut thread, choice) = thread(side);
    try_send(sender.handle(), 1).unwrap();
    enlist(&mut thread, side, &choice);
    complete(&mut thread, side);
    // Its next wait, on any channel, has the same choice.
    choice.open();
    assert!(try_send(sender.handle(), 2).is_err(), "nobody receives");
}

/// A side has no message type, so it may cross threads where the messages may not.
#[test]
fn a_side_cannot_drop_an_offered_message() {
    let (sender, _receiver) = shared();
    let (outbox, message) = (sender.handle().outbox().unwrap(), Arc::new(()));
    let mut waiter = Waiter::new(Role::Single);
    outbox.send(&mut waiter, &mut Some(message.clone()), Waker::noop());
    let first_ticket = (1 << 32) + 1;
    assert!(outbox.side().withdraw_arm(first_ticket).is_none());
    assert_eq!(Arc::strong_count(&message), 2);
}

#[test]
fn a_side_cannot_drop_a_message_by_answering_a_ticket_again() {
    let (sender, receiver) = shared();
    let inbox = receiver.handle().inbox().unwrap();
    let (mut thread, choice) = thread(inbox.side());
    try_send(sender.handle(), 1).unwrap();
    choice.open();
    enlist(&mut thread, inbox.side(), &choice);
    assert!(sender.handle().outbox().unwrap().side().promise().is_ok());
    assert_eq!(receiver.handle().take(), Some(1));
}
