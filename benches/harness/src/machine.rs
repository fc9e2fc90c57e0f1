//! Clocks and cores.

use crate::Sample;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Keeps this thread on the `index`th core that the process may use. Only Linux can.
pub(crate) fn pin(index: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros is a valid set, both calls are given its true size, and each index is
    // below `CPU_SETSIZE`.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        libc::sched_getaffinity(libc::getpid(), size_of_val(&set), &mut set);
        let cores = 0..libc::CPU_SETSIZE as usize;
        if let Some(core) = cores.filter(|&core| libc::CPU_ISSET(core, &set)).nth(index) {
            libc::CPU_ZERO(&mut set);
            libc::CPU_SET(core, &mut set);
            libc::sched_setaffinity(0, size_of_val(&set), &set);
        }
    }
    let _ = index;
}

/// How every raw queue waits: it spins, and yields now and then in case threads share a core.
#[inline(always)]
pub(crate) fn relax(misses: &mut u32) {
    *misses = misses.wrapping_add(1);
    if misses.is_multiple_of(256) {
        std::thread::yield_now()
    } else {
        std::hint::spin_loop()
    }
}

fn nanos(clock: libc::clockid_t) -> f64 {
    let mut now = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(clock, &mut now) };
    now.tv_sec as f64 * 1e9 + now.tv_nsec as f64
}

/// The CPU time that this thread has used, in nanoseconds.
pub(crate) fn thread_cpu() -> f64 {
    nanos(libc::CLOCK_THREAD_CPUTIME_ID)
}

/// Keeps the core busy for so many microseconds.
pub(crate) fn work(micros: u64) {
    let end = Instant::now() + Duration::from_micros(micros);
    while Instant::now() < end {}
}

/// Times `work`, which handles `count` messages.
pub(crate) fn measure(count: u64, work: impl FnOnce()) -> Sample {
    let (cpu, start) = (nanos(libc::CLOCK_PROCESS_CPUTIME_ID), Instant::now());
    work();
    let wall = start.elapsed().as_nanos() as f64 / count as f64;
    Sample {
        figure: wall,
        wall,
        cpu: (nanos(libc::CLOCK_PROCESS_CPUTIME_ID) - cpu) / count as f64,
        ..Sample::default()
    }
}

/// The nanoseconds that one word takes from the first core to the second and back.
///
/// It is the quickest of a few short bursts, which a thread that is held up does not spoil.
pub fn word_trip() -> f64 {
    const TRIPS: u64 = 64;
    const STOP: u64 = u64::MAX;
    #[derive(Default)]
    #[repr(align(128))]
    struct Word(AtomicU64);
    // Relaxed: the words publish nothing but themselves.
    let wait_past = |word: &Word, old| {
        let mut misses = 0;
        loop {
            match word.0.load(Relaxed) {
                new if new != old => return new,
                _ => relax(&mut misses),
            }
        }
    };
    let (out, back) = (Word::default(), Word::default());
    let server = || {
        pin(1);
        let mut last = 0;
        while last != STOP {
            last = wait_past(&out, last);
            back.0.store(last, Relaxed);
        }
    };
    let client = || {
        pin(0);
        let (begun, mut least) = (Instant::now(), Duration::MAX);
        for burst in 0..8 {
            let start = Instant::now();
            for last in burst * TRIPS..(burst + 1) * TRIPS {
                out.0.store(last + 1, Relaxed);
                wait_past(&back, last);
            }
            least = least.min(start.elapsed());
            if burst > 0 && begun.elapsed() > Duration::from_millis(10) {
                break;
            }
        }
        out.0.store(STOP, Relaxed);
        least.as_nanos() as f64 / TRIPS as f64
    };
    std::thread::scope(|scope| {
        scope.spawn(server);
        scope.spawn(client).join().unwrap()
    })
}
