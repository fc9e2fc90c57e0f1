//! A user's program, which `.ci/package` and `.ci/oldest` build outside the checkout.

use std::thread;

static NUMBERS: slipring_embedded::mpsc::Channel<u32, 100> =
    slipring_embedded::mpsc::Channel::new();

fn main() {
    let queue = slipring_core::mpmc::Queue::new(100);
    (1..=100).for_each(|number| NUMBERS.try_send(number).unwrap());
    let mut first = NUMBERS.take_receiver().unwrap();
    while !first.is_empty() {
        queue
            .push(futures_executor::block_on(first.recv()))
            .unwrap();
    }

    let (mut to_relay, numbers) = slipring_sync::spsc::bounded(4);
    let (to_task, mut relayed) = slipring_async::mpsc::bounded(4);
    let to_task = to_task.into_sync();
    thread::spawn(move || {
        while let Some(number) = queue.pop() {
            to_relay.send(number).unwrap();
        }
    });
    thread::spawn(move || {
        for number in numbers {
            to_task.send(number).unwrap();
        }
    });

    let mut received = Vec::new();
    futures_executor::block_on(async {
        while relayed.recv_many(&mut received, 8).await.is_ok() {}
    });

    let (to_main, mut from_thread) = slipring_tokio::mpsc::channel(4);
    thread::spawn(move || {
        for number in received {
            to_main.blocking_send(number).unwrap();
        }
    });
    let mut received = Vec::new();
    futures_executor::block_on(async {
        while from_thread.recv_many(&mut received, 8).await > 0 {}
    });
    assert_eq!(received, Vec::from_iter(1..=100));
    println!("{} values crossed all the crates", received.len());
}
