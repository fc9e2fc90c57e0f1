//! `Select`, whose arms are known only at run time.

use slipring_sync::{Select, mpmc, mpsc, oneshot, spsc, timer};
use slipring_tests::{each, panic_of};
use std::time::{Duration, Instant};

const SHORT: Duration = Duration::from_micros(200);

fn any_of<'a>(
    ends: impl IntoIterator<Item = &'a mpmc::Receiver<usize>>,
) -> Select<'a, (usize, usize)> {
    let arms = ends.into_iter().enumerate();
    arms.fold(Select::new(), |select, (index, end)| {
        select.recv(end, move |got| (index, got.unwrap()))
    })
}

#[test]
fn no_arm_is_a_clear_panic_unless_there_is_a_timeout() {
    assert!(panic_of(|| any_of([]).wait()).unwrap().contains("no arm"));
    let deadline = Instant::now() + SHORT;
    assert_eq!(any_of([]).wait_deadline(deadline), None);
    assert!(Instant::now() >= deadline);
    assert_eq!(
        [any_of([]).wait_timeout(SHORT), any_of([]).try_wait()],
        [None; 2]
    );
}

#[test]
fn the_same_receiver_twice_takes_one_message_at_a_time() {
    each([0, 1, 7], |capacity| {
        let (tx, rx) = mpmc::bounded(capacity);
        let sender = std::thread::spawn(move || (0..200).try_for_each(|n| tx.send(n)).map(|()| tx));
        (0..200).for_each(|n| assert_eq!(any_of([&rx, &rx]).wait().1, n));
        let tx = sender.join().unwrap().unwrap();
        assert_eq!(any_of([&rx, &rx]).wait_timeout(SHORT), None);
        assert_eq!(tx.try_send(0).is_ok(), capacity > 0);
    });
}

#[test]
fn a_thousand_arms_find_the_one_that_is_sent_to() {
    each([0, 1], |capacity| {
        let (txs, rxs): (Vec<_>, Vec<_>) = (0..1000).map(|_| mpmc::bounded(capacity)).unzip();
        for index in [0, 999, 500] {
            let tx = txs[index].clone();
            let sender = std::thread::spawn(move || tx.send(index));
            assert_eq!(any_of(&rxs).wait(), (index, index));
            sender.join().unwrap().unwrap();
        }
        assert_eq!(any_of(&rxs).wait_timeout(SHORT), None);
    });
}

#[test]
fn it_is_fair_unless_biased() {
    let (tx, rx) = mpmc::unbounded();
    (0..700).for_each(|n| tx.send(n).unwrap());
    let mut wins = [0; 3];
    (0..600).for_each(|_| wins[any_of([&rx; 3]).wait().0] += 1);
    // Each expects 200, with a standard deviation of 12.
    assert!(wins.iter().all(|&count| count > 100), "{wins:?}");
    assert!((0..100).all(|_| any_of([&rx; 3]).biased().wait().0 == 0));
}

#[test]
fn ends_of_every_kind_and_message_type_share_a_select() {
    let ((mut bytes, _bytes), (words, _words)) = (spsc::bounded(1), mpsc::bounded(1));
    let ((reply, mut answer), mut alarm) = (oneshot::channel(), timer::after(Duration::ZERO));
    reply.send('a').unwrap();
    let mut log = Vec::new();
    while let Some(name) = Select::new()
        .biased()
        .send(&mut bytes, || 1_u8, |_| "byte")
        .send(&words, || "word", |_| "word")
        .recv(&mut alarm, |_| "alarm")
        .recv(&mut answer, |got| got.map(|_| "answer").unwrap_or_default())
        .try_wait()
        .filter(|name| !name.is_empty())
    {
        log.push(name);
    }
    assert_eq!(log, ["byte", "word", "alarm", "answer"]);
}
