//! The programs that `measure` weighs and traces. Each binary runs one over another channel. The
//! second is in [`senders`].
//!
//! In the first, a handler sends numbers to a task on embassy's executor, through room for 16 `u32`.
//! There are two phases, each between calls of `measure_mark`:
//!
//! 1. The task raises the interrupt and then receives, so nobody waits.
//! 2. The task sleeps in `recv`, and is woken for each message.

#![no_std]

pub mod senders;

use core::cell::UnsafeCell;
use core::mem::MaybeUninit;
use core::panic::PanicInfo;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
use cortex_m::peripheral::SCB;
use cortex_m_semihosting::debug;
use embassy_executor::{SpawnToken, raw::Executor};

/// How many messages each channel has room for.
pub const CAPACITY: usize = 16;
/// How many messages pass in each phase. `measure` divides by it.
const MESSAGES: u32 = 160;

static SENT: AtomicU32 = AtomicU32::new(0);

/// The handler's next message.
pub fn next_message() -> u32 {
    let message = SENT.load(Relaxed);
    SENT.store(message + 1, Relaxed);
    message
}

#[inline(never)]
#[unsafe(no_mangle)]
extern "C" fn measure_mark() {
    cortex_m::asm::nop();
}

/// Runs the handler.
fn interrupt() {
    SCB::set_pendsv();
    cortex_m::asm::isb();
}

/// The body of the task. `$recv` is an expression that awaits a message.
#[macro_export]
macro_rules! receive_all {
    ($recv:expr) => {{
        let mut expected = 0;
        loop {
            $crate::before_receiving(expected);
            assert!($recv == expected);
            expected += 1;
        }
    }};
}

/// Moves from phase to phase, and raises the interrupts of the first.
#[inline(always)]
pub fn before_receiving(number: u32) {
    if number == 0 || number == MESSAGES || number == 2 * MESSAGES {
        measure_mark();
    }
    if number < MESSAGES {
        interrupt();
    } else if number == 2 * MESSAGES {
        exit(debug::EXIT_SUCCESS);
    }
}

/// # Safety
///
/// It is called once.
unsafe fn start_executor() -> &'static Executor {
    static EXECUTOR: Owned<Executor> = Owned::new();
    // SAFETY: the caller's promise. The context is the one that embassy gives its thread executor.
    unsafe { EXECUTOR.set(Executor::new(usize::MAX as *mut ())) }
}

/// Runs the task, and raises an interrupt where an executor would go to sleep.
pub fn run<S>(task: Result<SpawnToken<S>, embassy_executor::SpawnError>) -> ! {
    // SAFETY: a program runs once.
    let executor = unsafe { start_executor() };
    let Ok(task) = task else { panic!() };
    executor.spawner().spawn(task);
    loop {
        // SAFETY: no task calls this.
        unsafe { executor.poll() };
        interrupt();
    }
}

/// A static that one context owns. It costs no lock, which would be counted against the channel.
pub struct Owned<T>(UnsafeCell<MaybeUninit<T>>);

// SAFETY: every access is unsafe, and its caller rules out any other.
unsafe impl<T> Sync for Owned<T> {}

#[expect(
    clippy::mut_from_ref,
    clippy::new_without_default,
    reason = "it is a bare cell"
)]
impl<T> Owned<T> {
    /// Makes an empty one.
    pub const fn new() -> Self {
        Self(UnsafeCell::new(MaybeUninit::uninit()))
    }

    /// # Safety
    ///
    /// There is no other reference to the value.
    pub unsafe fn set(&self, value: T) -> &mut T {
        // SAFETY: the caller's promise.
        unsafe { &mut *self.0.get() }.write(value)
    }

    /// # Safety
    ///
    /// The value is set, and there is no other reference to it.
    pub unsafe fn get(&self) -> &mut T {
        // SAFETY: the caller's promise.
        unsafe { (*self.0.get()).assume_init_mut() }
    }
}

/// It prints nothing, so that formatting takes no flash.
#[panic_handler]
fn panic(_: &PanicInfo) -> ! {
    exit(debug::EXIT_FAILURE)
}

fn exit(status: debug::ExitStatus) -> ! {
    debug::exit(status);
    loop {
        cortex_m::asm::wfi();
    }
}
