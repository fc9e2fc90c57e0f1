//! A user's program, which `.ci/package` builds outside the checkout. It uses all three crates.

use std::thread;

fn main() {
    let queue = slipring_core::mpmc::Queue::new(100);
    (1..=100).for_each(|number| queue.push(number).unwrap());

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
    assert_eq!(received, Vec::from_iter(1..=100));
    println!("{} values crossed all three crates", received.len());
}
