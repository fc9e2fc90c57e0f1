//! Interrupts each operation of the channels at every one of its instructions in turn.
//!
//! The handler stands for a driver, or for a task of higher priority. It needs QEMU's `-icount`:
//!
//! ```sh
//! cargo run --release --bin interrupts --target thumbv7m-none-eabi
//! ```

#![no_std]
#![no_main]

use core::future::poll_fn;
use core::pin::{Pin, pin};
use core::ptr;
use core::sync::atomic::{Ordering::SeqCst, compiler_fence};
use core::task::{Context, Poll, RawWaker, RawWakerVTable, Waker};
use cortex_m::peripheral::SYST;
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::hprintln;
use portable_atomic::{AtomicBool, AtomicPtr, AtomicU8};
use slipring_embedded::{TryPopError, mpsc, spsc};
use slipring_firmware::{start_ticks, succeed};

/// Points to the `&mut dyn FnMut()` that the next tick runs, and is null once it has.
static HANDLER: AtomicPtr<()> = AtomicPtr::new(ptr::null_mut());

#[exception]
fn SysTick() {
    // SAFETY: the interrupted code does nothing more with the timer until this handler has run.
    unsafe { cortex_m::Peripherals::steal() }
        .SYST
        .disable_counter();
    let handler = HANDLER.swap(ptr::null_mut(), SeqCst);
    // SAFETY: `Trial::race` keeps the closure alive, and leaves it alone, until this has returned.
    if let Some(handler) = unsafe { handler.cast::<&mut dyn FnMut()>().as_mut() } {
        handler();
    }
}

/// Where an interrupt landed, as seen from the operation.
const BEFORE: u8 = 0;
const INSIDE: u8 = 1;
const AFTER: u8 = 2;

/// One run of a case, with the interrupt after one delay.
struct Trial<'a> {
    clock: &'a mut SYST,
    delay: u32,
    landed: u8,
    /// Whether the handler found the operation inside a cell.
    met_busy: bool,
}

impl Trial<'_> {
    /// Runs `operation`, with `handler` as an interrupt, and returns both results.
    fn race<A, B: Send>(
        &mut self,
        operation: impl FnOnce() -> A,
        mut handler: impl FnMut() -> B + Send,
    ) -> (A, B) {
        let (stage, mut outcome) = (AtomicU8::new(BEFORE), None);
        let mut run: &mut dyn FnMut() = &mut || outcome = Some((stage.load(SeqCst), handler()));
        HANDLER.store((&raw mut run).cast(), SeqCst);
        start_ticks(self.clock, self.delay);
        // So that the shortest delay ends before the operation starts.
        cortex_m::asm::delay(8);
        stage.store(INSIDE, SeqCst);
        compiler_fence(SeqCst);
        let result = operation();
        stage.store(AFTER, SeqCst);
        while !HANDLER.load(SeqCst).is_null() {}
        let (landed, handled) = outcome.unwrap();
        self.landed = landed;
        (result, handled)
    }
}

/// Runs a case with ever longer delays, until the interrupt has passed over its whole operation.
/// Returns whether any met an operation inside a cell.
fn sweep(clock: &mut SYST, name: &str, case: fn(&mut Trial<'_>)) -> bool {
    let mut trial = Trial {
        clock,
        delay: 0,
        landed: BEFORE,
        met_busy: false,
    };
    let mut counts = [0_u32; 3];
    while trial.landed != AFTER {
        trial.delay += 1;
        case(&mut trial);
        counts[usize::from(trial.landed)] += 1;
    }
    let [before, inside, _] = counts;
    assert!(before > 0 && inside > 0, "{name}: the sweep missed a part");
    hprintln!("{}: {} interrupts", name, inside);
    trial.met_busy
}

/// A task, as far as a channel can tell: a flag that its waker raises.
struct Task(AtomicBool);

static LOW: Task = Task(AtomicBool::new(false));
static HIGH: Task = Task(AtomicBool::new(false));

static VTABLE: RawWakerVTable =
    RawWakerVTable::new(|task| RawWaker::new(task, &VTABLE), wake, wake, |_| ());

unsafe fn wake(task: *const ()) {
    // SAFETY: each waker points to a static task.
    unsafe { &*task.cast::<Task>() }.0.store(true, SeqCst);
}

impl Task {
    fn is_woken(&self) -> bool {
        self.0.load(SeqCst)
    }

    fn poll<F: Future>(&'static self, future: Pin<&mut F>) -> Poll<F::Output> {
        self.0.store(false, SeqCst);
        // SAFETY: the task is static, and the functions only raise its atomic flag.
        let waker = unsafe { Waker::new(ptr::from_ref(self).cast(), &VTABLE) };
        future.poll(&mut Context::from_waker(&waker))
    }

    /// Polls as an executor in a handler does: again and again, while the task wakes itself.
    fn run<F: Future>(&'static self, mut future: Pin<&mut F>) -> Poll<F::Output> {
        for _ in 0..10 {
            let poll = self.poll(future.as_mut());
            if poll.is_ready() || !self.is_woken() {
                return poll;
            }
        }
        panic!("a task spins on the code that it has interrupted");
    }

    /// The output of a future that can finish by now. If `poll` was pending, it must be woken.
    #[track_caller]
    fn finish<F: Future>(&'static self, poll: Poll<F::Output>, future: Pin<&mut F>) -> F::Output {
        if let Poll::Ready(output) = poll {
            return output;
        }
        assert!(self.is_woken(), "a wake-up was lost");
        let Poll::Ready(output) = self.run(future) else {
            panic!("a task was woken, and cannot go on");
        };
        output
    }
}

/// The cases that apply to both channels. `ends!` names a sender and a receiver of capacity 1.
macro_rules! on_either_channel {
    () => {
        pub fn a_handler_sends_during_recv(trial: &mut Trial<'_>) {
            ends!(sender, receiver);
            let mut recv = pin!(receiver.recv());
            let (poll, sent) = trial.race(|| LOW.poll(recv.as_mut()), || sender.try_send(7));
            assert_eq!((sent, LOW.finish(poll, recv)), (Ok(()), 7));
        }

        pub fn a_handler_receives_during_send(trial: &mut Trial<'_>) {
            ends!(sender, receiver);
            sender.try_send(1).unwrap();
            let mut send = pin!(sender.send(2));
            let (poll, first) = trial.race(|| LOW.poll(send.as_mut()), || receiver.try_recv());
            LOW.finish(poll, send);
            assert_eq!([first, receiver.try_recv()], [Ok(1), Ok(2)]);
        }

        pub fn a_handler_sends_while_a_recv_is_dropped(trial: &mut Trial<'_>) {
            ends!(sender, receiver);
            let cancelled = || LOW.poll(pin!(receiver.recv())).is_ready();
            let (taken, sent) = trial.race(cancelled, || sender.try_send(1));
            assert!(sent.is_ok() && taken != receiver.try_recv().is_ok());
            let mut recv = pin!(receiver.recv());
            let poll = LOW.run(recv.as_mut());
            sender.try_send(2).unwrap();
            assert_eq!(LOW.finish(poll, recv), 2);
        }

        pub fn a_receiver_interrupts_the_sender_that_wakes_it(trial: &mut Trial<'_>) {
            ends!(sender, receiver);
            // It goes straight back to wait, so it registers while the sender is still at work.
            let mut both = pin!(async { [receiver.recv().await, receiver.recv().await] });
            assert!(HIGH.run(both.as_mut()).is_pending());
            let (sent, poll) = trial.race(|| sender.try_send(1), || HIGH.run(both.as_mut()));
            assert!(sent.is_ok() && poll.is_pending());
            assert!(!HIGH.is_woken() || HIGH.run(both.as_mut()).is_pending());
            assert_eq!(sender.try_send(2), Ok(()), "a wake-up was lost");
            assert_eq!(HIGH.finish(Poll::Pending, both), [1, 2]);
        }

        pub fn a_sender_interrupts_the_receiver_that_wakes_it(trial: &mut Trial<'_>) {
            ends!(sender, receiver);
            sender.try_send(1).unwrap();
            let mut both = pin!(async {
                sender.send(2).await;
                sender.send(3).await;
            });
            assert!(HIGH.run(both.as_mut()).is_pending());
            let (first, poll) = trial.race(|| receiver.try_recv(), || HIGH.run(both.as_mut()));
            assert!(first == Ok(1) && poll.is_pending());
            assert!(!HIGH.is_woken() || HIGH.run(both.as_mut()).is_pending());
            assert_eq!(receiver.try_recv(), Ok(2), "a wake-up was lost");
            HIGH.finish(Poll::Pending, both);
            assert_eq!(receiver.try_recv(), Ok(3));
        }
    };
}

mod one {
    use super::*;

    macro_rules! ends {
        ($sender:ident, $receiver:ident) => {
            let mut channel = spsc::Channel::<u8, 1>::new();
            let (mut $sender, mut $receiver) = channel.split();
        };
    }
    on_either_channel!();
}

mod many {
    use super::*;

    macro_rules! ends {
        ($sender:ident, $receiver:ident) => {
            let $sender = mpsc::Channel::<u8, 1>::new();
            let mut $receiver = $sender.take_receiver().unwrap();
        };
    }
    on_either_channel!();

    pub fn a_handler_sends_during_send(trial: &mut Trial<'_>) {
        let channel = mpsc::Channel::<u8, 2>::new();
        let mut receiver = channel.take_receiver().unwrap();
        let mut sum = pin!(async { receiver.recv().await + receiver.recv().await });
        assert!(HIGH.run(sum.as_mut()).is_pending());
        // The receiver runs as the handler returns, and may find its message behind half of one.
        let handler = || (channel.try_send(2), HIGH.run(sum.as_mut()));
        let (send, (sent, poll)) = trial.race(|| LOW.poll(pin!(channel.send(1))), handler);
        assert!(send.is_ready() && sent.is_ok());
        assert_eq!(HIGH.finish(poll, sum), 3);
    }

    pub fn a_sender_interrupts_one_that_goes_to_sleep(trial: &mut Trial<'_>) {
        let channel = mpsc::Channel::<u8, 2>::new();
        let mut receiver = channel.take_receiver().unwrap();
        (0..2).for_each(|_| channel.try_send(0).unwrap());
        let (mut low, mut high) = (pin!(channel.send(1)), pin!(channel.send(2)));
        let polls = trial.race(|| LOW.poll(low.as_mut()), || HIGH.run(high.as_mut()));
        assert!(polls == (Poll::Pending, Poll::Pending) && !LOW.is_woken());
        (0..2).for_each(|_| assert_eq!(receiver.try_recv(), Ok(0)));
        HIGH.finish(Poll::Pending, high);
        LOW.finish(Poll::Pending, low);
        assert_eq!([receiver.try_recv(), receiver.try_recv()], [Ok(2), Ok(1)]);
    }

    pub fn a_handler_wakes_the_senders_while_one_leaves(trial: &mut Trial<'_>) {
        ends!(sender, receiver);
        sender.try_send(0).unwrap();
        let (mut leaving, mut staying) = (pin!(Some(sender.send(1))), pin!(sender.send(2)));
        assert!(LOW.run(leaving.as_mut().as_pin_mut().unwrap()).is_pending());
        assert!(HIGH.run(staying.as_mut()).is_pending());
        let ((), first) = trial.race(|| leaving.set(None), || receiver.try_recv());
        HIGH.finish(Poll::Pending, staying);
        assert_eq!([first, receiver.try_recv()], [Ok(0), Ok(2)]);
    }

    pub fn a_sender_leaves_while_the_senders_are_woken(trial: &mut Trial<'_>) {
        ends!(sender, receiver);
        sender.try_send(0).unwrap();
        let (mut first, mut last) = (pin!(sender.send(1)), pin!(sender.send(3)));
        let mut leaving = pin!(Some(sender.send(2)));
        assert!(HIGH.run(first.as_mut()).is_pending());
        assert!(
            HIGH.run(leaving.as_mut().as_pin_mut().unwrap())
                .is_pending()
        );
        assert!(LOW.run(last.as_mut()).is_pending());
        // Another send takes its memory, so a pointer to that would lead to the end of the list.
        let handler = || {
            leaving.set(Some(sender.send(4)));
            _ = HIGH.run(leaving.as_mut().as_pin_mut().unwrap());
        };
        assert_eq!(trial.race(|| receiver.try_recv(), handler).0, Ok(0));
        assert!(LOW.is_woken(), "a wake-up was lost");
    }

    pub fn a_handler_borrows_the_receiver_while_it_comes_back(trial: &mut Trial<'_>) {
        let channel = mpsc::Channel::<u8, 1>::new();
        let mut old = channel.lend_receiver().unwrap();
        assert!(
            LOW.run(pin!(poll_fn(|context| old.poll_recv(context))))
                .is_pending()
        );
        let handler = || {
            let mut new = channel.lend_receiver()?;
            assert!(
                HIGH.run(pin!(poll_fn(|context| new.poll_recv(context))))
                    .is_pending()
            );
            Some(new)
        };
        let ((), new) = trial.race(|| drop(old), handler);
        channel.try_send(7).unwrap();
        assert!(new.is_none() || HIGH.is_woken(), "a wake-up was lost");
    }

    pub fn a_handler_sends_while_room_is_made(trial: &mut Trial<'_>) {
        ends!(sender, receiver);
        sender.try_send(1).unwrap();
        let (first, sent) = trial.race(|| receiver.try_recv(), || sender.try_send(2));
        assert_eq!(
            (first, receiver.try_recv().ok()),
            (Ok(1), sent.ok().map(|()| 2))
        );
    }

    pub fn a_handler_receives_half_a_message(trial: &mut Trial<'_>) {
        ends!(sender, receiver);
        let (sent, early) = trial.race(|| sender.try_send(7), || receiver.try_recv());
        trial.met_busy |= early == Err(TryPopError::Busy);
        assert_eq!(
            (sent, early.or_else(|_| receiver.try_recv())),
            (Ok(()), Ok(7))
        );
    }
}

#[entry]
fn main() -> ! {
    let mut clock = cortex_m::Peripherals::take().unwrap().SYST;
    macro_rules! sweep {
        ($($case:path),* $(,)?) => { [$(sweep(&mut clock, stringify!($case), $case)),*] };
    }
    sweep![
        one::a_handler_sends_during_recv,
        one::a_handler_receives_during_send,
        one::a_handler_sends_while_a_recv_is_dropped,
        one::a_receiver_interrupts_the_sender_that_wakes_it,
        one::a_sender_interrupts_the_receiver_that_wakes_it,
        many::a_handler_sends_during_recv,
        many::a_handler_receives_during_send,
        many::a_handler_sends_while_a_recv_is_dropped,
        many::a_receiver_interrupts_the_sender_that_wakes_it,
        many::a_sender_interrupts_the_receiver_that_wakes_it,
        many::a_handler_sends_during_send,
        many::a_sender_interrupts_one_that_goes_to_sleep,
        many::a_handler_wakes_the_senders_while_one_leaves,
        many::a_sender_leaves_while_the_senders_are_woken,
        many::a_handler_borrows_the_receiver_while_it_comes_back,
        many::a_handler_sends_while_room_is_made,
    ];
    let met_busy = sweep![many::a_handler_receives_half_a_message];
    assert_eq!(met_busy, [true], "no interrupt landed inside a cell");
    hprintln!("ok: no spin and no lost wake-up");
    succeed()
}
