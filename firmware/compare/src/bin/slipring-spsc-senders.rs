//! The one sender of slipring-embedded's spsc channel, which waits.

#![no_std]
#![no_main]

use cortex_m_rt::{entry, exception};
use slipring_embedded::spsc::{Channel, Receiver, Sender};
use slipring_firmware_compare::senders::{MESSAGE, run};
use slipring_firmware_compare::{CAPACITY, Owned};

static CHANNEL: Channel<u32, CAPACITY> = Channel::new();
static RECEIVER: Owned<Receiver<'static, u32>> = Owned::new();

#[exception]
fn PendSV() {
    // SAFETY: `main` has set it, and only this handler uses it.
    assert!(unsafe { RECEIVER.get() }.try_recv() == Ok(MESSAGE));
}

#[embassy_executor::task]
async fn task(mut sender: Sender<'static, u32>) {
    loop {
        sender.send(MESSAGE).await;
    }
}

#[entry]
fn main() -> ! {
    let (sender, receiver) = CHANNEL.try_split().unwrap();
    // SAFETY: the handler has not run yet.
    unsafe { RECEIVER.set(receiver) };
    let mut sender = Some(sender);
    run(&[1], || task(sender.take().unwrap()))
}
