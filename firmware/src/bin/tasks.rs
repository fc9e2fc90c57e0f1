//! Tasks at two priorities on embassy's executors, and a timer interrupt, with no allocator.
//!
//! ```text
//!   handler   SysTick -- SAMPLES --+            SysTick --+
//!                                  v                      |
//!   urgent                       relay -------------------+         obey
//!                                                         | EVENTS    ^
//!   thread                     3 workers -----------------+           | ORDERS
//!                                                         v           |
//!                                                      collect -------+
//! ```
//!
//! Every message is checked. Next a crowd sends through one slot, half of it at a higher priority
//! than the receiver. Then the traffic stops, with tasks waiting to send and to receive, and no task
//! may be polled until the timer ends the silence. The exit status is the verdict:
//!
//! ```sh
//! cargo run --release --bin tasks --target thumbv7m-none-eabi
//! ```

#![no_std]
#![no_main]

use core::cell::Cell;
use core::future::poll_fn;
use core::pin::pin;
use cortex_m::interrupt::{self, InterruptNumber, Mutex};
use cortex_m_rt::exception;
use cortex_m_semihosting::hprintln;
use embassy_executor::{InterruptExecutor, SendSpawner, Spawner};
use embassy_futures::{join::join_array, yield_now};
use portable_atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use slipring_embedded::{mpsc, spsc};
use slipring_firmware::{start_ticks, succeed};

const MESSAGES_EACH: u32 = 4000;
const TICK_CYCLES: u32 = 2999;
const QUIET_TICKS: u32 = 1000;
/// A run takes a small part of this. One that reaches it has lost a wake-up, or spins.
const WATCHDOG_TICKS: u32 = 200_000;

/// The sources of events are the workers, from 0, and then these.
const WORKERS: u8 = 3;
const RELAY: u8 = WORKERS;
const TIMER: u8 = RELAY + 1;
const SOURCES: usize = TIMER as usize + 1;

/// How many tasks of each priority are in the crowd, and how many messages each sends.
const CROWD: usize = 16;
const CROWD_MESSAGES: u32 = 20;

struct Event {
    source: u8,
    number: u32,
}

static SAMPLES: spsc::Channel<u32, 4> = spsc::Channel::new();
static EVENTS: mpsc::Channel<Event, 3> = mpsc::Channel::new();
static ORDERS: mpsc::Channel<u32, 1> = mpsc::Channel::new();
static TURNSTILE: mpsc::Channel<Event, 1> = mpsc::Channel::new();
static ALARM: mpsc::Channel<(), 1> = mpsc::Channel::new();

/// Hands an end to the timer's handler, which takes it on its first run.
static FOR_TIMER: Mutex<Cell<Option<spsc::Sender<'static, u32>>>> = Mutex::new(Cell::new(None));
static OBEYED: AtomicU32 = AtomicU32::new(0);
static POLLS: AtomicU32 = AtomicU32::new(0);
static QUIET: AtomicBool = AtomicBool::new(false);

static URGENT: InterruptExecutor = InterruptExecutor::new();

/// The interrupt that runs the urgent executor. No device raises it on either board.
#[derive(Clone, Copy)]
struct UrgentInterrupt;

// SAFETY: it is always the same number, and both boards have that interrupt.
unsafe impl InterruptNumber for UrgentInterrupt {
    fn number(self) -> u16 {
        20
    }
}

#[exception]
unsafe fn DefaultHandler(number: i16) {
    assert_eq!(number, UrgentInterrupt.number() as i16);
    // SAFETY: this is the executor's interrupt, which `start` enables once the executor is ready.
    unsafe { URGENT.on_interrupt() }
}

#[exception]
fn SysTick() {
    static mut SENDER: Option<spsc::Sender<'static, u32>> = None;
    static mut SAMPLES_SENT: u32 = 0;
    static mut EVENTS_SENT: u32 = 0;
    static mut TICKS: u32 = 0;
    static mut TICKS_IN_SILENCE: u32 = 0;

    *TICKS += 1;
    assert!(*TICKS < WATCHDOG_TICKS, "the tasks are stuck");

    let samples =
        SENDER.get_or_insert_with(|| interrupt::free(|cs| FOR_TIMER.borrow(cs).take().unwrap()));
    if *SAMPLES_SENT < MESSAGES_EACH && samples.try_send(*SAMPLES_SENT).is_ok() {
        *SAMPLES_SENT += 1;
    }
    let (source, number) = (TIMER, *EVENTS_SENT);
    if number < MESSAGES_EACH && EVENTS.try_send(Event { source, number }).is_ok() {
        *EVENTS_SENT += 1;
    }

    *TICKS_IN_SILENCE += u32::from(QUIET.load(Relaxed));
    if *TICKS_IN_SILENCE == QUIET_TICKS {
        ALARM.try_send(()).unwrap();
    }
}

/// Counts the polls of a task's future in `POLLS`.
async fn counted<F: Future>(future: F) -> F::Output {
    let mut future = pin!(future);
    poll_fn(|context| {
        POLLS.add(1, Relaxed);
        future.as_mut().poll(context)
    })
    .await
}

#[embassy_executor::task]
async fn relay(mut samples: spsc::Receiver<'static, u32>) {
    counted(async {
        for number in 0.. {
            assert_eq!(samples.recv().await, number, "a sample is wrong");
            EVENTS
                .send(Event {
                    source: RELAY,
                    number,
                })
                .await;
        }
    })
    .await
}

#[embassy_executor::task]
async fn obey() {
    let mut orders = ORDERS.take_receiver().unwrap();
    counted(async {
        loop {
            assert_eq!(
                orders.recv().await,
                OBEYED.fetch_add(1, Relaxed),
                "an order is wrong"
            );
        }
    })
    .await
}

#[embassy_executor::task(pool_size = 2 * CROWD + WORKERS as usize)]
async fn work(events: mpsc::Sender<'static, Event>, source: u8, count: u32) {
    counted(async {
        for number in 0..count {
            events.send(Event { source, number }).await;
        }
    })
    .await
}

/// Sends five events at once, from one task.
#[embassy_executor::task]
async fn send_five() {
    let sends = [0, 1, 2, 3, 4].map(|number| EVENTS.send(Event { source: 0, number }));
    counted(join_array(sends)).await;
}

/// Checks that `event` is the next of its source, and counts it.
fn check(Event { source, number }: Event, next: &mut [u32]) {
    let next = &mut next[usize::from(source)];
    assert_eq!(number, *next, "source {source} is out of order");
    *next += 1;
}

/// Checks that each source's events come once and in order, and returns how many came.
async fn collect(events: &mut mpsc::Receiver<'static, Event, 3>) -> u32 {
    let total = SOURCES as u32 * MESSAGES_EACH;
    let mut next = [0; SOURCES];
    for order in 0..total {
        check(events.recv().await, &mut next);
        ORDERS.send(order).await;
    }
    assert_eq!(next, [MESSAGES_EACH; SOURCES]);
    assert_eq!(OBEYED.load(Relaxed), total, "an order was lost");
    assert!(events.is_empty(), "an event came twice");
    total
}

/// Spawns the crowd, in which each task sends `count` events.
fn spawn_crowd(spawners: [SendSpawner; 2], count: u32) {
    for source in 0..2 * CROWD {
        let task = work(TURNSTILE.sender(), source as u8, count);
        spawners[source % 2].spawn(task.unwrap());
    }
}

/// Checks the crowd's events, each through a receiver that is lent anew.
async fn collect_crowd() {
    let mut next = [0; 2 * CROWD];
    while next != [CROWD_MESSAGES; 2 * CROWD] {
        check(TURNSTILE.lend_receiver().unwrap().recv().await, &mut next);
    }
    assert!(TURNSTILE.is_empty(), "an event came twice");
}

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    let mut chip = cortex_m::Peripherals::take().unwrap();
    let (sender, samples) = SAMPLES.try_split().unwrap();
    interrupt::free(|cs| FOR_TIMER.borrow(cs).set(Some(sender)));

    // SAFETY: no critical section here is based on priorities. This one is under the timer's.
    unsafe { chip.NVIC.set_priority(UrgentInterrupt, 0x80) };
    let urgent = URGENT.start(UrgentInterrupt);
    urgent.spawn(relay(samples).unwrap());
    urgent.spawn(obey().unwrap());
    (0..WORKERS)
        .for_each(|source| spawner.spawn(work(EVENTS.sender(), source, MESSAGES_EACH).unwrap()));
    start_ticks(&mut chip.SYST, TICK_CYCLES);

    let total = collect(&mut EVENTS.take_receiver().unwrap()).await;

    let spawners = [spawner.make_send(), urgent];
    spawn_crowd(spawners, CROWD_MESSAGES);
    collect_crowd().await;

    // New workers fill the channels, which nobody empties now, and all go to sleep on them.
    (0..WORKERS).for_each(|source| spawner.spawn(work(EVENTS.sender(), source, u32::MAX).unwrap()));
    spawn_crowd(spawners, u32::MAX);
    spawner.spawn(send_five().unwrap());
    yield_now().await;
    yield_now().await;
    assert!(EVENTS.is_full() && TURNSTILE.is_full());

    // An executor with no task to poll waits for an event. This task is polled once to go to sleep,
    // and once when the alarm comes.
    POLLS.store(0, Relaxed);
    QUIET.store(true, Relaxed);
    counted(ALARM.take_receiver().unwrap().recv()).await;
    let needless = POLLS.load(Relaxed) - 2;
    assert_eq!(needless, 0, "tasks were polled with nothing to do");

    hprintln!(
        "ok: {} events, then {} polls in {} idle ticks",
        total,
        needless,
        QUIET_TICKS
    );
    succeed()
}
