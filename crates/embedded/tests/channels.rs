//! Both channels, through hand-polled futures and through threads. Interrupts that land between
//! any two instructions are tested in QEMU, by `firmware/src/bin/interrupts.rs`.

use futures::executor::block_on;
use slipring_embedded::{TryPopError, TryPushError, mpsc, spsc};
use std::cell::{Cell, RefCell};
use std::marker::PhantomPinned;
use std::panic::{AssertUnwindSafe, UnwindSafe, catch_unwind};
use std::pin::{Pin, pin};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::task::{Context, Poll, RawWaker, RawWakerVTable, Waker};
use std::thread;
use std::time::Duration;

/// Counts what is done to its wakers. They never leave the test's thread.
#[derive(Default)]
struct Task {
    clones: Cell<usize>,
    held: Cell<usize>,
    wakes: Cell<usize>,
    /// Stands for an interrupt in the middle of the next clone, which is in mid registration.
    on_clone: RefCell<Option<Box<dyn FnOnce()>>>,
    /// Stands for a task of higher priority, which runs as soon as it is woken.
    on_wake: RefCell<Option<Box<dyn FnOnce()>>>,
}

static VTABLE: RawWakerVTable = RawWakerVTable::new(
    |data| {
        let task = Task::at(data);
        task.clones.set(task.clones.get() + 1);
        task.held.set(task.held.get() + 1);
        if let Some(run) = task.on_clone.take() {
            run();
        }
        RawWaker::new(data, &VTABLE)
    },
    |data| {
        Task::at(data).wake();
        Task::at(data).release();
    },
    |data| Task::at(data).wake(),
    |data| Task::at(data).release(),
);

/// Makes a `static`, which each run of the expression shares.
macro_rules! fixed {
    ($Type:ty) => {{
        static VALUE: $Type = <$Type>::new();
        &VALUE
    }};
}

thread_local!(static TASKS: RefCell<Vec<Rc<Task>>> = RefCell::default());

impl Task {
    fn new() -> Rc<Self> {
        let task = Rc::new(Self::default());
        TASKS.with_borrow_mut(|tasks| tasks.push(task.clone()));
        task
    }

    fn at(data: *const ()) -> Rc<Self> {
        let is_it = |task: &&Rc<Self>| Rc::as_ptr(task).cast() == data;
        TASKS.with_borrow(|tasks| tasks.iter().find(is_it).unwrap().clone())
    }

    fn wake(&self) {
        self.wakes.set(self.wakes.get() + 1);
        if let Some(run) = self.on_wake.take() {
            run();
        }
    }

    fn release(&self) {
        self.held.set(self.held.get() - 1);
    }

    fn with<R>(&self, poll: impl FnOnce(&mut Context<'_>) -> R) -> R {
        self.held.set(self.held.get() + 1);
        // SAFETY: the functions only compare the pointer, and panic on any other thread.
        let waker = unsafe { Waker::new(std::ptr::from_ref(self).cast(), &VTABLE) };
        poll(&mut Context::from_waker(&waker))
    }

    fn poll<F: Future + ?Sized>(&self, future: Pin<&mut F>) -> Poll<F::Output> {
        self.with(|context| future.poll(context))
    }

    fn was_woken(&self) -> bool {
        self.wakes.take() > 0
    }
}

/// Fails if `run` hangs.
fn watched(run: impl FnOnce() + Send + 'static) {
    let (running, finished) = channel::<()>();
    let thread = thread::spawn(move || {
        let _running = running;
        run();
    });
    let end = finished.recv_timeout(Duration::from_secs(300));
    assert_eq!(end, Err(RecvTimeoutError::Disconnected), "it hung");
    thread.join().unwrap();
}

/// How many messages a run on threads sends. Sanitizers and emulators scale it down.
fn message_count() -> u32 {
    let scale = std::env::var("SLIPRING_TEST_SCALE").ok();
    20_000 / scale.and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}

/// Holds a count up, and panics as it drops if told to.
struct Message {
    _count: Arc<()>,
    panics: bool,
}

impl Drop for Message {
    fn drop(&mut self) {
        assert!(!self.panics, "on purpose");
    }
}

fn is_shareable(_: &(impl Send + Sync)) {}
fn is_movable(_: &(impl Send + Sync + Unpin)) {}

/// The cases that apply to both channels. `ends!(T, N)` gives a sender and a receiver.
/// `sender_of` gives the sender of a channel whose receiver is only lent.
macro_rules! on_either_channel {
    () => {
        #[test]
        fn it_holds_exactly_its_capacity_in_order_lap_after_lap() {
            let (mut sender, mut receiver) = ends!(u32, 3);
            for lap in 0..10 {
                (0..3).for_each(|value| sender.try_send(lap + value).unwrap());
                assert_eq!(sender.try_send(99), Err(TryPushError::Full(99)));
                assert!(sender.is_full() && receiver.is_full());
                assert_eq!(
                    (sender.len(), receiver.len(), receiver.capacity()),
                    (3, 3, 3)
                );
                (0..3).for_each(|value| assert_eq!(receiver.try_recv(), Ok(lap + value)));
                assert_eq!(receiver.try_recv(), Err(TryPopError::Empty));
                assert!(sender.is_empty() && receiver.is_empty());
            }
        }

        #[test]
        fn any_capacity_counts_and_peeks_at_any_place_in_the_ring() {
            fn check<const N: usize>() {
                let channel = Channel::<usize, N>::new();
                let (mut sender, mut receiver) =
                    (sender_of(&channel), channel.lend_receiver().unwrap());
                for round in 0..4 * N * N {
                    let count = round % N + 1;
                    for len in 1..=count {
                        sender.try_send(round + len).unwrap();
                        assert_eq!([sender.len(), receiver.len()], [len; 2]);
                        assert_eq!([sender.room(), receiver.room()], [N - len; 2]);
                    }
                    assert_eq!(sender.is_full(), count == N);
                    assert!(count < N || sender.try_send(0).is_err());
                    assert_eq!(receiver.peek(), Some(&(round + 1)));
                    assert_eq!(receiver.try_recv(), Ok(round + 1));
                    assert_eq!((receiver.clear(), receiver.peek()), (count - 1, None));
                }
            }
            check::<1>();
            check::<2>();
            check::<3>();
            check::<4>();
            check::<7>();
        }

        #[test]
        fn clear_wakes_a_sender_and_leaves_what_that_sends() {
            let ((mut sender, mut receiver), task) = (ends!(u32, 2), Task::new());
            (0..2).for_each(|value| sender.try_send(value).unwrap());
            let mut send = Box::pin(async move { sender.send(2).await });
            assert!(task.poll(send.as_mut()).is_pending());
            let urgent = task.clone();
            task.on_wake.replace(Some(Box::new(move || {
                assert!(urgent.poll(send.as_mut()).is_ready())
            })));
            assert_eq!((receiver.clear(), receiver.try_recv()), (2, Ok(2)));
        }

        #[test]
        fn a_lent_receiver_comes_back_without_its_waker_and_with_the_messages() {
            let (channel, task) = (Channel::<u32, 2>::new(), Task::new());
            let (mut sender, mut first) = (sender_of(&channel), channel.lend_receiver().unwrap());
            assert!(task.with(|context| first.poll_recv(context)).is_pending());
            assert!(channel.lend_receiver().is_none());
            assert_eq!(task.held.get(), 1);
            drop(first);
            assert_eq!(task.held.get(), 0);
            (0..2).for_each(|value| sender.try_send(value).unwrap());
            for value in 0..2 {
                assert_eq!(channel.lend_receiver().unwrap().try_recv(), Ok(value));
            }
        }

        #[test]
        fn a_destructor_that_panics_leaks_no_other_message() {
            let (count, channel) = (Arc::new(()), Channel::<Message, 4>::new());
            for panics in [true, false, true, false] {
                let message = Message {
                    _count: count.clone(),
                    panics,
                };
                sender_of(&channel).try_send(message).unwrap();
            }
            let clear = || channel.lend_receiver().unwrap().clear();
            assert!(catch_unwind(AssertUnwindSafe(clear)).is_err());
            assert_eq!(channel.lend_receiver().unwrap().len(), 3);
            assert!(catch_unwind(move || drop(channel)).is_err());
            assert_eq!(Arc::strong_count(&count), 1);
        }

        #[test]
        fn a_channel_its_ends_and_their_futures_have_their_auto_traits() {
            fn is_unwind_safe(_: &impl UnwindSafe) {}
            is_movable(&Channel::<Cell<u8>, 1>::new());
            is_unwind_safe(&Channel::<u8, 1>::new());
            let (sender, mut receiver) = ends!(Cell<PhantomPinned>, 1);
            is_movable(&sender);
            is_movable(&receiver);
            is_movable(&receiver.recv());
            is_shareable(&ends!(u8, 1).0.send(0));
        }

        #[test]
        fn a_send_wakes_only_the_latest_waker_and_only_once() {
            let (mut sender, mut receiver) = ends!(u32, 2);
            let (old, new) = (Task::new(), Task::new());
            let mut recv = pin!(receiver.recv());
            assert!(old.poll(recv.as_mut()).is_pending() && new.poll(recv.as_mut()).is_pending());
            (0..2).for_each(|value| sender.try_send(value).unwrap());
            assert_eq!(
                (old.wakes.get(), old.held.get(), new.wakes.get()),
                (0, 0, 1)
            );
            assert_eq!(new.poll(recv), Poll::Ready(0));
        }

        #[test]
        fn a_receive_wakes_only_the_latest_waker_of_a_send() {
            let (mut sender, mut receiver) = ends!(u32, 1);
            let (old, new) = (Task::new(), Task::new());
            sender.try_send(0).unwrap();
            let mut send = pin!(sender.send(1));
            assert!(old.poll(send.as_mut()).is_pending() && new.poll(send.as_mut()).is_pending());
            assert_eq!(receiver.try_recv(), Ok(0));
            assert_eq!(
                (old.wakes.get(), old.held.get(), new.wakes.get()),
                (0, 0, 1)
            );
            assert!(new.poll(send).is_ready());
            assert_eq!(receiver.try_recv(), Ok(1));
        }

        #[test]
        fn a_wait_clones_its_waker_once_and_releases_it_when_dropped() {
            fn check(future: impl Future) {
                let (task, mut future) = (Task::new(), Box::pin(future));
                (0..1000).for_each(|_| assert!(task.poll(future.as_mut()).is_pending()));
                assert_eq!((task.clones.get(), task.held.get()), (1, 1));
                drop(future);
                assert_eq!((task.held.get(), task.wakes.get()), (0, 0));
            }
            let (mut sender, mut receiver) = ends!(u32, 1);
            check(receiver.recv());
            sender.try_send(0).unwrap();
            check(sender.send(1));
            assert_eq!(receiver.try_recv(), Ok(0));
            assert_eq!(receiver.try_recv(), Err(TryPopError::Empty));
        }

        #[test]
        fn a_dropped_receiver_releases_the_waker_of_its_stream() {
            let ((_sender, mut receiver), task) = (ends!(u32, 1), Task::new());
            assert!(
                task.with(|context| receiver.poll_recv(context))
                    .is_pending()
            );
            drop(receiver);
            assert_eq!(task.held.get(), 0);
        }

        #[test]
        fn a_recv_that_is_woken_and_dropped_loses_nothing() {
            let (mut sender, mut receiver) = ends!(u32, 1);
            let mut recv = Box::pin(receiver.recv());
            assert!(Task::new().poll(recv.as_mut()).is_pending());
            sender.try_send(7).unwrap();
            drop(recv);
            assert_eq!(receiver.try_recv(), Ok(7));
        }

        #[test]
        fn a_send_holds_its_message_once() {
            let (mut sender, _receiver) = ends!([u8; 1000], 1);
            assert!(size_of_val(&sender.send([0; 1000])) < 1200);
        }

        #[test]
        fn a_handler_sends_while_the_receiver_registers() {
            let ((mut sender, mut receiver), task) = (ends!(u32, 1), Task::new());
            task.on_clone
                .replace(Some(Box::new(move || sender.try_send(7).unwrap())));
            assert_eq!(
                task.with(|context| receiver.poll_recv(context)),
                Poll::Ready(7)
            );
            assert_eq!(task.held.get(), 0);
        }

        #[test]
        fn a_handler_receives_while_a_sender_registers() {
            let ((mut sender, mut receiver), task) = (ends!(u32, 1), Task::new());
            sender.try_send(0).unwrap();
            let handler = move || assert_eq!(receiver.try_recv(), Ok(0));
            task.on_clone.replace(Some(Box::new(handler)));
            assert!(task.poll(pin!(sender.send(1))).is_ready());
            assert_eq!((task.held.get(), sender.len()), (0, 1));
        }

        #[test]
        fn a_receiver_that_runs_inside_its_wake_up_goes_back_to_sleep() {
            let ((mut sender, mut receiver), task) = (ends!(u32, 1), Task::new());
            assert!(
                task.with(|context| receiver.poll_recv(context))
                    .is_pending()
            );
            let receiver = Rc::new(RefCell::new(receiver));
            let (urgent, end) = (task.clone(), receiver.clone());
            task.on_wake.replace(Some(Box::new(move || {
                let poll = || urgent.with(|context| end.borrow_mut().poll_recv(context));
                assert_eq!([poll(), poll()], [Poll::Ready(1), Poll::Pending]);
            })));
            for value in 1..=2 {
                sender.try_send(value).unwrap();
                assert_eq!(task.wakes.take(), 1);
            }
        }

        #[test]
        fn every_message_crosses_between_two_threads_in_order() {
            watched(|| {
                let (mut sender, mut receiver) = ends!(u32, 2);
                let values = 0..message_count();
                let sent = values.clone();
                thread::spawn(move || sent.for_each(|value| block_on(sender.send(value))));
                values.for_each(|value| assert_eq!(block_on(receiver.recv()), value));
            });
        }
    };
}

mod one_sender {
    use super::*;
    use spsc::Channel;

    fn sender_of<T, const N: usize>(channel: &Channel<T, N>) -> spsc::Sender<'_, T> {
        channel.lend_sender().unwrap()
    }

    macro_rules! ends {
        ($T:ty, $N:literal) => {
            fixed!(spsc::Channel<$T, $N>).try_split().unwrap()
        };
    }
    on_either_channel!();

    #[test]
    fn there_is_never_a_second_end_on_a_side() {
        let channel = Channel::<u8, 1>::new();
        let receiver = channel.lend_receiver().unwrap();
        assert!(channel.try_split().is_none());
        let sender = channel.lend_sender().unwrap();
        drop(receiver);
        assert!(channel.try_split().is_none() && channel.lend_sender().is_none());
        drop(sender);
        drop(channel.try_split().unwrap());
        assert!(channel.lend_sender().is_none() && channel.lend_receiver().is_none());
    }

    #[test]
    fn queued_and_unsent_messages_are_dropped_once() {
        let (message, mut channel) = (Rc::new(()), spsc::Channel::<_, 1>::new());
        channel.split().0.try_send(message.clone()).unwrap();
        assert!(
            Task::new()
                .poll(pin!(channel.split().0.send(message.clone())))
                .is_pending()
        );
        assert_eq!(Rc::strong_count(&message), 2);
        drop(channel);
        assert_eq!(Rc::strong_count(&message), 1);
    }
}

#[allow(unused_mut, reason = "the shared cases need it for the other channel")]
mod many_senders {
    use super::*;
    use mpsc::Channel;

    fn sender_of<T, const N: usize>(channel: &Channel<T, N>) -> mpsc::Sender<'_, T> {
        channel.sender()
    }

    macro_rules! ends {
        ($T:ty, $N:literal) => {{
            let channel = fixed!(mpsc::Channel<$T, $N>);
            (channel, channel.take_receiver().unwrap())
        }};
    }
    on_either_channel!();

    #[test]
    fn queued_and_unsent_messages_are_dropped_once() {
        let (message, channel) = (Rc::new(()), mpsc::Channel::<_, 1>::new());
        channel.try_send(message.clone()).unwrap();
        assert!(
            Task::new()
                .poll(pin!(channel.send(message.clone())))
                .is_pending()
        );
        assert_eq!(Rc::strong_count(&message), 2);
        drop(channel);
        assert_eq!(Rc::strong_count(&message), 1);
    }

    #[test]
    fn asking_for_a_second_receiver_leaves_the_first_waiting() {
        let ((channel, mut receiver), task) = (ends!(u32, 1), Task::new());
        assert!(
            task.with(|context| receiver.poll_recv(context))
                .is_pending()
        );
        assert!(channel.take_receiver().is_none());
        channel.try_send(7).unwrap();
        assert!(task.was_woken());
    }

    #[test]
    fn a_receiver_that_is_taken_never_comes_back() {
        let channel = Channel::<u8, 1>::new();
        let lent = channel.lend_receiver().unwrap();
        assert!(channel.take_receiver().is_none());
        drop(lent);
        drop(channel.take_receiver().unwrap());
        assert!(channel.lend_receiver().is_none() && channel.take_receiver().is_none());
    }

    #[test]
    fn senders_of_any_capacity_have_one_type_and_their_sends_outlive_them() {
        let (small, large) = (Channel::<u8, 1, 0>::new(), Channel::<u8, 3, 9>::new());
        let senders = [small.sender(), large.sender()];
        is_movable(&senders);
        let sends = senders.map(|sender| sender.send(7));
        sends.into_iter().for_each(block_on);
        assert_eq!(
            senders.map(|sender| (sender.len(), sender.capacity())),
            [(1, 1), (1, 3)]
        );

        let (task, mut send) = waiting(senders[0].send(8));
        let mut receiver = small.take_receiver().unwrap();
        assert_eq!(receiver.try_recv(), Ok(7));
        assert!(task.was_woken() && task.poll(send.as_mut()).is_ready());
        assert_eq!(receiver.try_recv(), Ok(8));
    }

    type Waiting<'a> = (Rc<Task>, Pin<Box<dyn Future<Output = ()> + 'a>>);

    fn waiting<'a>(future: impl Future<Output = ()> + 'a) -> Waiting<'a> {
        let (task, mut future) = (Task::new(), Box::pin(future));
        assert!(task.poll(future.as_mut()).is_pending());
        (task, future)
    }

    #[test]
    fn one_task_that_joins_five_sends_sleeps() {
        let (channel, _receiver) = ends!(u32, 1);
        channel.try_send(0).unwrap();
        let (task, _sends) = waiting(async {
            futures::future::join_all((0..5).map(|value| channel.send(value))).await;
        });
        assert!(!task.was_woken());
    }

    #[test]
    fn of_the_senders_that_preempt_the_receiver_the_oldest_gets_the_room() {
        let (channel, mut receiver) = ends!(&str, 1);
        channel.try_send("first").unwrap();
        let _sends = ["middle", "high"].map(|priority| {
            let (task, send) = waiting(channel.send(priority));
            let send = Rc::new(RefCell::new(send));
            let (urgent, polled) = (task.clone(), send.clone());
            task.on_wake.replace(Some(Box::new(move || {
                _ = urgent.poll(polled.borrow_mut().as_mut())
            })));
            send
        });
        assert_eq!(
            [receiver.try_recv(), receiver.try_recv()],
            [Ok("first"), Ok("middle")]
        );
    }

    #[test]
    fn a_receive_ends_although_each_woken_send_is_replaced_by_another() {
        type Held = Rc<RefCell<Vec<Waiting<'static>>>>;
        fn add_send(channel: &'static Channel<u32, 1>, held: Held) {
            let (task, send) = waiting(channel.send(1));
            held.borrow_mut().push((task.clone(), send));
            assert!(held.borrow().len() < 100, "the receiver never returns");
            task.on_wake.replace(Some(Box::new(move || {
                _ = channel.try_send(2);
                add_send(channel, held);
            })));
        }
        let ((channel, mut receiver), held) = (ends!(u32, 1), Held::default());
        channel.try_send(0).unwrap();
        (0..2).for_each(|_| add_send(channel, held.clone()));
        assert_eq!(receiver.try_recv(), Ok(0));
        let sends = held.take();
        let woken = sends.iter().map(|(task, _)| task.was_woken());
        assert!(woken.eq([true, true, false, false]));
    }

    #[test]
    fn any_send_may_leave_while_the_sends_are_woken() {
        for (waker, leaver) in (0..4).flat_map(|waker| (0..4).map(move |leaver| (waker, leaver))) {
            let channel = fixed!(Channel<u32, 1>);
            channel.try_send(0).unwrap();
            let tasks = [(); 4].map(|()| Task::new());
            let mut sends = [0; 4].map(|value| Box::pin(channel.send(value)));
            for (task, send) in tasks.iter().zip(&mut sends) {
                assert!(task.poll(send.as_mut()).is_pending());
            }
            let sends = Rc::new(RefCell::new(sends));
            let held = sends.clone();
            // A new send takes its memory, which shows up a pointer that was left to it.
            let leave = move || held.borrow_mut()[leaver].set(channel.send(9));
            tasks[waker].on_wake.replace(Some(Box::new(leave)));
            assert_eq!(channel.lend_receiver().unwrap().try_recv(), Ok(0));
            for (index, task) in tasks.iter().enumerate() {
                let left_early = index == leaver && leaver > waker;
                assert_eq!(
                    (task.wakes.get(), task.held.get()),
                    (usize::from(!left_early), 0)
                );
            }
        }
    }

    #[test]
    fn a_waker_that_panics_keeps_no_other_send_asleep() {
        let (channel, mut receiver) = ends!(u32, 1);
        channel.try_send(0).unwrap();
        let [(first, _first), (second, _second)] = [1, 2].map(|value| waiting(channel.send(value)));
        first
            .on_wake
            .replace(Some(Box::new(|| panic!("on purpose"))));
        assert!(catch_unwind(AssertUnwindSafe(|| receiver.try_recv())).is_err());
        assert!(second.was_woken());
    }

    #[test]
    fn a_channel_may_move_once_a_waiting_send_has_been_leaked() {
        let channel = Box::new(Channel::<u32, 1>::new());
        channel.try_send(0).unwrap();
        let (leaked_task, leaked) = waiting(channel.send(1));
        // Here a leak checker finds it.
        static LEAKED: AtomicPtr<()> = AtomicPtr::new(std::ptr::null_mut());
        LEAKED.store(std::ptr::from_ref(&*leaked).cast_mut().cast(), Relaxed);
        std::mem::forget(leaked);

        let unbox = |boxed: Box<_>| *boxed;
        let moved: Channel<u32, 1> = unbox(channel);
        let (task, mut send) = waiting(moved.send(2));
        assert_eq!(moved.take_receiver().unwrap().try_recv(), Ok(0));
        assert!(leaked_task.was_woken() && task.was_woken());
        assert!(task.poll(send.as_mut()).is_ready());
    }

    #[test]
    fn a_hundred_senders_wait_without_waking_one_another() {
        let (channel, _receiver) = ends!(u32, 1);
        channel.try_send(0).unwrap();
        let mut sends = Vec::from_iter((0..100).map(|value| waiting(channel.send(value))));
        for index in [0, 99, 1, 50, 50] {
            drop(sends.remove(index));
            sends.push(waiting(channel.send(9)));
            for (task, send) in &mut sends {
                assert!(task.poll(send.as_mut()).is_pending());
            }
            assert!(sends.iter().all(|(task, _)| !task.was_woken()));
        }
    }

    #[test]
    fn a_dropped_send_leaves_the_others_of_its_task_waiting() {
        let (channel, mut receiver) = ends!(u32, 1);
        channel.try_send(0).unwrap();
        let (task, _kept) = waiting(channel.send(1));
        assert!(task.poll(pin!(channel.send(2))).is_pending());
        assert_eq!(receiver.try_recv(), Ok(0));
        assert!(task.was_woken());
    }

    #[test]
    fn an_abandoned_send_blocks_nobody_even_after_it_has_lost() {
        let (channel, mut receiver) = ends!(u32, 1);
        channel.try_send(0).unwrap();
        let (loser, mut abandoned) = waiting(channel.send(1));
        assert_eq!(receiver.try_recv(), Ok(0));
        channel.try_send(2).unwrap();
        assert!(loser.poll(abandoned.as_mut()).is_pending());

        let (task, mut send) = waiting(channel.send(3));
        assert_eq!(receiver.try_recv(), Ok(2));
        assert!(task.was_woken() && task.poll(send.as_mut()).is_pending());
        assert!(task.was_woken() && task.poll(send.as_mut()).is_ready());
        assert_eq!(receiver.try_recv(), Ok(3));
    }

    /// How many of 400 messages each of the senders gets through, if they run in a fixed order. It
    /// also checks that a message costs no sender more than two polls.
    fn shares<const N: usize>(senders: usize, reversed: bool) -> Vec<usize> {
        let channel = &mpsc::Channel::<usize, N>::new();
        let mut receiver = channel.take_receiver().unwrap();
        let flood = |sender| async move {
            loop {
                channel.send(sender).await;
            }
        };
        let mut tasks = Vec::from_iter((0..senders).map(|sender| waiting(flood(sender))));
        if reversed {
            tasks.reverse();
        }
        let mut shares = vec![0; senders];
        for _ in 0..400 / N {
            (0..N).for_each(|_| shares[receiver.try_recv().unwrap()] += 1);
            for _ in 0..2 {
                for (task, flood) in &mut tasks {
                    assert!(!task.was_woken() || task.poll(flood.as_mut()).is_pending());
                }
            }
            assert!(tasks.iter().all(|(task, _)| !task.was_woken()));
        }
        shares
    }

    #[test]
    fn no_sender_starves_in_any_order_of_polling() {
        for reversed in [false, true] {
            for shares in [shares::<1>(4, reversed), shares::<4>(4, reversed)] {
                assert!(shares.iter().all(|&share| share >= 10), "{shares:?}");
            }
            let shares = shares::<1>(20, reversed);
            assert!(shares.iter().all(|&share| share >= 9), "{shares:?}");
        }
    }

    #[test]
    fn twenty_waiting_senders_all_get_through() {
        let (channel, mut receiver) = ends!(u32, 1);
        channel.try_send(0).unwrap();
        let mut sends = Vec::from_iter((1..=20).map(|value| waiting(channel.send(value))));
        let mut received = Vec::new();
        for _ in 0..100 {
            received.extend(receiver.try_recv());
            sends.retain_mut(|(task, send)| {
                !task.was_woken() || task.poll(send.as_mut()).is_pending()
            });
        }
        received.sort_unstable();
        assert_eq!(received, Vec::from_iter(0..=20));
    }

    #[test]
    fn the_messages_of_each_thread_arrive_in_order() {
        watched(|| {
            let (channel, mut receiver) = ends!((usize, u32), 3);
            let each = message_count() / 4;
            for sender in 0..4 {
                thread::spawn(move || (0..each).for_each(|n| block_on(channel.send((sender, n)))));
            }
            let mut next = [0; 4];
            for _ in 0..4 * each {
                let (sender, number) = block_on(receiver.recv());
                assert_eq!(number, next[sender]);
                next[sender] += 1;
            }
        });
    }
}
