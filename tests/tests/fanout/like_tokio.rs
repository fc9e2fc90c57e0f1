//! Seeded sequences of calls, made on our channels and on tokio's, which must give the same answers.

use fastrand::Rng;
use futures::FutureExt;
use slipring_tests::scaled;

/// Notes an answer. The two crates' types differ, so it goes by how they print.
macro_rules! note {
    ($log:ident, $answer:expr) => {
        $log.push(format!("{}: {:?}", stringify!($answer), $answer))
    };
}

/// What an error prints, both ways.
fn shown<T, E: std::error::Error>(result: Result<T, E>) -> Result<T, String> {
    result.map_err(|error| format!("{error} / {error:?}"))
}

/// Some element of a list, which may be empty.
fn pick<'a, T>(rng: &mut Rng, list: &'a mut [T]) -> Option<&'a mut T> {
    let index = rng.usize(..list.len().max(1));
    list.get_mut(index)
}

fn drop_one<T>(rng: &mut Rng, list: &mut Vec<T>) {
    if !list.is_empty() {
        list.swap_remove(rng.usize(..list.len()));
    }
}

macro_rules! play_broadcast {
    ($module:path, $seed:expr) => {{
        use $module as module;
        let (rng, mut log) = (&mut Rng::with_seed($seed), Vec::new());
        let (sender, receiver) = module::channel(1 << rng.u8(..4));
        let (mut weak, mut receivers) = (vec![sender.downgrade()], vec![receiver]);
        let mut senders = vec![sender];
        for number in 0..100 {
            if let Some(sender) = pick(rng, &mut senders) {
                note!(
                    log,
                    (sender.len(), sender.is_empty(), sender.receiver_count())
                );
                note!(log, (sender.strong_count(), sender.weak_count()));
                match rng.u8(..32) {
                    0..16 => note!(log, shown(sender.send(number))),
                    16..19 => receivers.push(sender.subscribe()),
                    19 => weak.push(sender.downgrade()),
                    20 => note!(log, sender.closed().now_or_never()),
                    21 => drop_one(rng, &mut senders),
                    _ => {}
                }
            }
            if let Some(receiver) = pick(rng, &mut receivers) {
                note!(
                    log,
                    (receiver.len(), receiver.is_empty(), receiver.is_closed())
                );
                note!(
                    log,
                    (receiver.sender_strong_count(), receiver.sender_weak_count())
                );
                match rng.u8(..16) {
                    0..5 => note!(log, shown(receiver.try_recv())),
                    5..10 => note!(log, receiver.recv().now_or_never().map(shown)),
                    10 => {
                        let another = receiver.resubscribe();
                        receivers.push(another);
                    }
                    11 | 12 => drop_one(rng, &mut receivers),
                    _ => {}
                }
            }
            if let Some(one) = pick(rng, &mut weak) {
                note!(log, (one.strong_count(), one.weak_count()));
                match rng.u8(..32) {
                    0 => senders.extend(one.upgrade()),
                    1 => drop_one(rng, &mut weak),
                    _ => {}
                }
            }
        }
        log
    }};
}

macro_rules! play_watch {
    ($module:path, $seed:expr) => {{
        use $module as module;
        let (rng, mut log) = (&mut Rng::with_seed($seed), Vec::new());
        let open = |it: module::Ref<'_, u32>| (*it, it.has_changed());
        let (sender, receiver) = module::channel(0);
        let (mut senders, mut receivers) = (vec![sender], vec![receiver]);
        for number in 1..100 {
            if let Some(sender) = pick(rng, &mut senders) {
                note!(log, (open(sender.borrow()), sender.is_closed()));
                note!(log, (sender.sender_count(), sender.receiver_count()));
                match rng.u8(..32) {
                    0..4 => note!(log, shown(sender.send(number))),
                    4 => note!(log, sender.send_replace(number).to_string()),
                    5 => sender.send_modify(|value| *value += 1),
                    6 => note!(log, sender.send_if_modified(|value| *value % 2 == 0)),
                    7 | 8 => receivers.push(sender.subscribe()),
                    9 => note!(log, sender.closed().now_or_never()),
                    10 => senders.push(senders[0].clone()),
                    11 => drop_one(rng, &mut senders),
                    _ => {}
                }
            }
            if let Some(receiver) = pick(rng, &mut receivers) {
                note!(
                    log,
                    (open(receiver.borrow()), shown(receiver.has_changed()))
                );
                let mut tested = Vec::new();
                let is_even = |&value: &u32| (tested.push(value), value % 2 == 0).1;
                match rng.u8(..16) {
                    0 | 1 => note!(log, open(receiver.borrow_and_update())),
                    2..6 => note!(log, receiver.changed().now_or_never().map(shown)),
                    6..9 => note!(
                        log,
                        receiver
                            .wait_for(is_even)
                            .now_or_never()
                            .map(|it| it.map(open))
                    ),
                    9 => receiver.mark_changed(),
                    10 => receiver.mark_unchanged(),
                    11 => receivers.push(receivers[0].clone()),
                    12 | 13 => drop_one(rng, &mut receivers),
                    _ => {}
                }
                note!(log, tested);
            }
        }
        log
    }};
}

fn assert_same(seed: u64, ours: &[String], theirs: &[String]) {
    for (step, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        assert_eq!(ours, theirs, "seed {seed}, answer {step}");
    }
    assert_eq!(ours.len(), theirs.len(), "seed {seed}");
}

#[test]
fn broadcast_answers_as_tokios_does() {
    for seed in 0..scaled(500) as u64 {
        let ours = play_broadcast!(slipring_async::broadcast, seed);
        assert_same(seed, &ours, &play_broadcast!(tokio::sync::broadcast, seed));
    }
}

#[test]
fn watch_answers_as_tokios_does() {
    for seed in 0..scaled(500) as u64 {
        let ours = play_watch!(slipring_async::watch, seed);
        assert_same(seed, &ours, &play_watch!(tokio::sync::watch, seed));
    }
}
