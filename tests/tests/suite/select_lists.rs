//! `Select`, whose arms are known only at run time.

use slipring_sync::{Select, mpmc, mpsc, oneshot, select, spsc, timer};
use slipring_tests::probe::OnDrop;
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

/// Idle arms lie between the others, so a rotation would favour those that follow them.
#[test]
fn ready_arms_of_every_kind_win_equally_often() {
    let ((tx, queued), (_idle, idle)) = (mpmc::unbounded(), mpmc::bounded::<u8>(1));
    (0..2000).for_each(|_| tx.send(()).unwrap());
    let (gone, gone_at_0) = (mpmc::bounded::<u8>(1).1, mpmc::bounded::<u8>(0).1);
    let (tick, (meet, met)) = (
        timer::tick(Duration::ZERO),
        slipring_async::mpmc::bounded(0),
    );
    let (met, task) = (met.into_sync(), slipring_tests::probe::Task::new());
    let mut offers: Vec<_> = (0..2000).map(|_| meet.send(())).collect();
    assert!(offers.iter_mut().all(|offer| task.poll(offer).is_pending()));
    for as_list in [false, true] {
        let mut wins = [0; 5];
        for _ in 0..2000 {
            let winner = if as_list {
                Select::new()
                    .recv(&idle, |_| 9)
                    .recv(&idle, |_| 9)
                    .recv(&queued, |_| 0)
                    .recv(&gone, |_| 1)
                    .recv(&gone_at_0, |_| 2)
                    .recv(&tick, |_| 3)
                    .recv(&met, |_| 4)
                    .wait()
            } else {
                select! {
                    recv(idle) -> _ => 9,
                    recv(idle) -> _ => 9,
                    recv(queued) -> _ => 0,
                    recv(gone) -> _ => 1,
                    recv(gone_at_0) -> _ => 2,
                    recv(tick) -> _ => 3,
                    recv(met) -> _ => 4,
                }
            };
            wins[winner] += 1;
        }
        // Each expects 400, with a standard deviation of 18.
        assert!(
            wins.iter().all(|count| (280..520).contains(count)),
            "{wins:?}"
        );
    }
}

#[test]
fn handlers_of_any_size_and_alignment_are_kept_whole_and_dropped_once() {
    #[repr(align(64))]
    struct Aligned<const N: usize>([u8; N], std::rc::Rc<()>);

    impl<const N: usize> Aligned<N> {
        fn is_whole(&self) -> bool {
            std::ptr::from_ref(self).is_aligned() && self.0 == [7; N]
        }
    }

    impl<const N: usize> Drop for Aligned<N> {
        fn drop(&mut self) {
            assert!(self.is_whole() && std::rc::Rc::strong_count(&self.1) > 1);
        }
    }

    let (idle, gone, alive) = (
        mpmc::never::<u8>(),
        mpmc::bounded::<u8>(1).1,
        std::rc::Rc::new(()),
    );
    for explodes in [false, true] {
        let bomb = OnDrop::new(move || assert!(!explodes, "destructor"));
        let mut select = Select::new().recv(&idle, move |_| (bomb, false).1);
        for index in 0..100 {
            let (small, large) = (alive.clone(), Aligned([7; 10_000], alive.clone()));
            let medium = Aligned([7; 8], alive.clone());
            select = select.recv(&idle, move |_| (small, false).1);
            select = select.recv(&idle, move |_| !medium.is_whole());
            select = select.recv(if index == 50 { &gone } else { &idle }, move |_| {
                large.is_whole()
            });
        }
        assert_eq!(panic_of(|| assert!(select.wait())).is_some(), explodes);
        assert_eq!(std::rc::Rc::strong_count(&alive), 1);
    }
}
