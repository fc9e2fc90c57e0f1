//! Senders that wait on embassy-sync's channel.

#![no_std]
#![no_main]

use cortex_m_rt::{entry, exception};
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::channel::Channel;
use slipring_firmware_compare::CAPACITY;
use slipring_firmware_compare::senders::{MESSAGE, SENDERS, run};

static CHANNEL: Channel<CriticalSectionRawMutex, u32, CAPACITY> = Channel::new();

#[exception]
fn PendSV() {
    assert!(CHANNEL.try_receive() == Ok(MESSAGE));
}

#[embassy_executor::task(pool_size = SENDERS[2])]
async fn task() {
    loop {
        CHANNEL.send(MESSAGE).await;
    }
}

#[entry]
fn main() -> ! {
    run(&SENDERS, task)
}
