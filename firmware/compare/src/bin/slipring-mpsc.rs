//! slipring-embedded's mpsc channel.

#![no_std]
#![no_main]

use cortex_m_rt::{entry, exception};
use slipring_embedded::mpsc::Channel;
use slipring_firmware_compare::{CAPACITY, next_message, receive_all, run};

static CHANNEL: Channel<u32, CAPACITY> = Channel::new();

#[exception]
fn PendSV() {
    assert!(CHANNEL.try_send(next_message()).is_ok());
}

#[embassy_executor::task]
async fn task() {
    let mut receiver = CHANNEL.take_receiver().unwrap();
    receive_all!(receiver.recv().await)
}

#[entry]
fn main() -> ! {
    run(task())
}
