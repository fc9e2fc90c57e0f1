//! Clocks and cores.

use crate::Sample;
use std::time::Instant;

/// Keeps this thread on the `index`th core that the process may use. Only Linux can.
pub fn pin(index: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: the set is plain data, and both calls are given its true size.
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

fn cpu_nanos() -> f64 {
    let mut now = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut now) };
    now.tv_sec as f64 * 1e9 + now.tv_nsec as f64
}

/// Times `work`, which handles `count` messages.
pub fn measure(count: u64, work: impl FnOnce()) -> Sample {
    let (cpu, start) = (cpu_nanos(), Instant::now());
    work();
    let time = start.elapsed().as_nanos() as f64 / count as f64;
    Sample {
        time,
        cpu: (cpu_nanos() - cpu) / count as f64,
        p99: None,
    }
}
