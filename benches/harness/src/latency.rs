//! One-way latency under steady traffic, from one core to another.

use crate::channel::{Async, Blocking, Outcome};
use crate::message::Message;
use crate::schedule::Schedule;
use crate::tasks::{race_apart, task};
use crate::threads::{local, race};
use crate::{Load, Payload, Sample};
use std::sync::Arc;
use tokio::runtime::Builder;

/// Between two threads.
pub fn on_threads<C: Blocking>(load: &Load) -> Sample {
    match load.payload {
        Payload::Word => threads::<C, u64>(load),
        Payload::Bytes256 => threads::<C, [u64; 32]>(load),
        _ => unreachable!("no workload for {load:?}"),
    }
}

/// Between two tasks, each on a runtime of its own.
pub fn on_tasks<C: Async>(load: &Load) -> Sample {
    match load.payload {
        Payload::Word => tasks::<C, u64>(load),
        Payload::Bytes256 => tasks::<C, [u64; 32]>(load),
        _ => unreachable!("no workload for {load:?}"),
    }
}

fn threads<C: Blocking, M: Message>(load: &Load) -> Sample {
    let (mut tx, mut rx) = C::open::<M>(load.capacity);
    // One lap first, so that the run takes no page fault for the ring.
    for number in 0..load.capacity as u64 {
        C::send(&mut tx, M::pack(number));
        assert!(C::recv::<M>(&mut rx).unpack() == number);
    }
    let schedule = &Schedule::new(load);
    let sender = move || {
        let mut tx = local(tx);
        for number in schedule.departures() {
            C::send(&mut tx, M::pack(number));
        }
    };
    let receiver = move || {
        let (mut rx, mut arrivals) = (local(rx), schedule.arrivals());
        while arrivals.see(C::recv::<M>(&mut rx).unpack()) {}
    };
    schedule.judge(race(load, vec![Box::new(sender), Box::new(receiver)]))
}

fn tasks<C: Async, M: Message>(load: &Load) -> Sample {
    let (mut tx, mut rx) = C::open::<M>(load.capacity);
    let first_lap = async {
        for number in 0..load.capacity as u64 {
            C::send(&mut tx, M::pack(number)).await.value();
            assert!(C::recv::<M>(&mut rx).await.value().unpack() == number);
        }
    };
    finish(std::pin::pin!(first_lap));
    let schedule = Arc::new(Schedule::new(load));
    let (sending, receiving) = (schedule.clone(), schedule.clone());
    let sender = task(async move {
        for number in sending.departures() {
            C::send(&mut tx, M::pack(number)).await.value();
        }
    });
    let receiver = task(async move {
        let mut arrivals = receiving.arrivals();
        while arrivals.see(C::recv::<M>(&mut rx).await.value().unpack()) {}
    });
    schedule.judge(race_apart(load, vec![sender, receiver]))
}

/// It is not generic, so tokio's `block_on` is compiled once.
fn finish(future: std::pin::Pin<&mut dyn Future<Output = ()>>) {
    let runtime = Builder::new_current_thread().build().unwrap();
    runtime.block_on(future);
}
