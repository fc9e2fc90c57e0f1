//! A select misses no arm that is ready, sleeps when none is, and gives back what it has claimed.

use slipring_sync::{Select, mpmc, select, select_biased};
use slipring_tests::probe::OnDrop;
use slipring_tests::threads::eventually;
use slipring_tests::{each, on, panic_of, scaled, watched};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// Counts how often `select` finds nothing, while another thread does `swap(0, 1)`, `swap(1, 0)`, ...
fn defaults(swap: impl Fn(usize, usize) + Sync, select: impl Fn(bool) -> bool) -> usize {
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(SeqCst) {
                swap(0, 1);
                swap(1, 0);
            }
        });
        let missed = (0..scaled(100_000)).filter(|n| !select(n % 2 == 0)).count();
        done.store(true, SeqCst);
        missed
    })
}

#[test]
fn default_never_runs_while_one_of_two_channels_always_has_a_message() {
    each([Some(1), Some(4), None], |capacity| {
        let ends = [(); 2].map(|()| capacity.map_or_else(mpmc::unbounded, mpmc::bounded));
        ends[0].0.send(()).unwrap();
        let swap = |from: usize, to: usize| {
            ends[to].0.send(()).unwrap();
            eventually(|| ends[from].1.try_recv().ok());
        };
        let select = |as_list| {
            let chosen = match as_list {
                true => (Select::new()
                    .recv(&ends[0].1, |_| 0)
                    .recv(&ends[1].1, |_| 1))
                .try_wait(),
                false => select! {
                    recv(ends[0].1) -> _ => Some(0),
                    recv(ends[1].1) -> _ => Some(1),
                    default => None,
                },
            };
            chosen.is_some_and(|index: usize| ends[index].0.send(()).is_ok())
        };
        assert_eq!(defaults(swap, select), 0);
    });
}

#[test]
fn default_never_runs_while_one_of_two_channels_always_has_room() {
    watched((), || {
        let ends = [(); 2].map(|()| mpmc::bounded(1));
        ends[1].0.send(()).unwrap();
        let swap = |from: usize, to: usize| {
            ends[to].1.recv().unwrap();
            eventually(|| ends[from].0.try_send(()).ok());
        };
        let select = |_| {
            let chosen = select! {
                send(ends[0].0, ()) -> _ => Some(0),
                send(ends[1].0, ()) -> _ => Some(1),
                default => None,
            };
            chosen.is_some_and(|index: usize| ends[index].1.recv().is_ok())
        };
        assert_eq!(defaults(swap, select), 0);
    });
}

#[test]
#[cfg(target_os = "linux")]
#[allow(unused_mut)]
fn a_select_on_both_ends_of_a_rendezvous_and_an_spsc_arm_sleeps() {
    use slipring_tests::scheduler::Observed;
    use std::time::Duration;
    on!(slipring_sync::{spsc, mpsc, mpmc} as m, {
        let (mut tx, mut rx) = m::bounded::<u8>(0);
        let (_idle, mut other) = slipring_sync::spsc::bounded::<u8>(1);
        let thread = Observed::current();
        let before = thread.cpu_time();
        select! {
            send(tx, 0) -> _ => panic!("it has met itself"),
            recv(rx) -> _ => panic!("it has met itself"),
            recv(other) -> _ => panic!("nothing was sent"),
            default(Duration::from_millis(600)) => {}
        }
        let used = thread.cpu_time() - before;
        assert!(used <= Duration::from_millis(30), "{used:?} of CPU time");
    });
}

#[test]
#[allow(unused_mut)]
fn a_chosen_send_arm_gives_its_room_back_if_a_temporary_receiver_panics() {
    let explosive = || {
        let (tx, rx) = mpmc::unbounded();
        let bomb = OnDrop::new(|| std::panic::resume_unwind(Box::new("destructor")));
        tx.send(bomb).unwrap();
        rx
    };
    on!(slipring_async::{spsc, mpsc, mpmc} as m, {
        for capacity in [1, 3, 0] {
            let (tx, mut rx) = m::bounded(capacity);
            let mut tx = tx.into_sync();
            let mut recv = rx.recv();
            let task = slipring_tests::probe::Task::waiting_on(&mut recv);
            let panic = panic_of(|| select_biased! {
                send(tx, 0) -> _ => {}
                recv(explosive()) -> _ => {}
            });
            assert_eq!(panic.unwrap(), "destructor");
            assert_eq!(tx.room(), Some(capacity));
            assert!(task.poll(&mut recv).is_pending());
            select! { send(tx, 1) -> sent => sent.unwrap(), default => panic!("no room") }
            assert_eq!(task.poll(&mut recv), Ok(1).into());
        }
    });
}
