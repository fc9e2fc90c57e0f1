//! One thread waits on several channels.

use crate::channel::Blocking;
use crate::machine::measure;
use crate::message::{Check, Message, Total, numbers};
use crate::threads::{Job, race};
use crate::{Load, Sample};

/// A channel whose receivers can be waited on together.
pub trait Select: Blocking {
    /// Receives `count` messages from whichever is ready, and gives each to `handle`.
    fn select(ends: &mut [Self::Receiver<String>; 3], count: u64, handle: impl FnMut(String));
}

/// Three threads, each with its own channel, send to one that waits on all three.
pub fn run<C: Select>(load: &Load) -> Sample {
    let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| C::open::<String>(load.capacity));
    // The senders outlive the race, so that no arm is ever disconnected. The padding keeps them
    // off each other's cache lines.
    let mut senders = [a, b, c].map(|tx| (tx, [0_u8; 128]));
    let (total, mut jobs) = (&Total::default(), Vec::<Job<'_>>::new());
    for (sender, (tx, _)) in (0..).zip(&mut senders) {
        jobs.push(Box::new(move || {
            for number in numbers(load, sender) {
                C::send(tx, String::pack(number));
            }
        }));
    }
    jobs.push(Box::new(move || {
        let mut check = Check::new(load);
        C::select(&mut [x, y, z], load.count, |text| check.see(text));
        total.add(check);
    }));
    let sample = race(load, jobs);
    total.settle::<String>(load);
    sample
}

/// A channel whose receivers can be waited on in a list of any length.
pub trait SelectList: Blocking {
    /// Makes a function that receives from whichever end is ready.
    fn waiter(ends: &[Self::Receiver<u64>]) -> impl FnMut() -> u64;
}

/// One thread sends on one of many channels, and then waits on them all.
pub fn one_ready<C: SelectList>(load: &Load) -> Sample {
    /// A prime, so that the ready channel jumps about the whole list.
    const STRIDE: u64 = 617;
    let channels = (0..load.receivers).map(|_| C::open::<u64>(load.capacity));
    let (mut senders, receivers): (Vec<_>, Vec<_>) = channels.unzip();
    let mut wait = C::waiter(&receivers);
    measure(load.count, || {
        for number in 0..load.count {
            let ready = number * STRIDE % load.receivers;
            C::send(&mut senders[ready as usize], number);
            assert!(wait() == number);
        }
    })
}
