//! Senders that wait on slipring-embedded's mpsc channel.

#![no_std]
#![no_main]

use cortex_m_rt::{entry, exception};
use slipring_embedded::mpsc::{Channel, Receiver};
use slipring_firmware_compare::senders::{MESSAGE, SENDERS, run};
use slipring_firmware_compare::{CAPACITY, Owned};

static CHANNEL: Channel<u32, CAPACITY> = Channel::new();
static RECEIVER: Owned<Receiver<'static, u32, CAPACITY>> = Owned::new();

#[exception]
fn PendSV() {
    // SAFETY: `main` has set it, and only this handler uses it.
    assert!(unsafe { RECEIVER.get() }.try_recv() == Ok(MESSAGE));
}

#[embassy_executor::task(pool_size = SENDERS[2])]
async fn task() {
    loop {
        CHANNEL.send(MESSAGE).await;
    }
}

#[entry]
fn main() -> ! {
    // SAFETY: the handler has not run yet.
    unsafe { RECEIVER.set(CHANNEL.take_receiver().unwrap()) };
    run(&SENDERS, task)
}
