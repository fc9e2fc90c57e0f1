//! What Linux's scheduler knows of a thread.

use std::path::PathBuf;
use std::time::Duration;

/// A thread that is still running.
#[derive(Clone, Debug)]
pub struct Observed(PathBuf);

impl Observed {
    /// The calling thread.
    ///
    /// # Panics
    /// Without `/proc`.
    pub fn current() -> Self {
        Self(std::fs::canonicalize("/proc/thread-self").unwrap())
    }

    /// The fields of `stat` that follow the thread's name. The first is its state.
    fn fields(&self) -> Vec<String> {
        let stat = std::fs::read_to_string(self.0.join("stat")).unwrap();
        let (_, fields) = stat.rsplit_once(") ").unwrap();
        fields.split(' ').map(String::from).collect()
    }

    /// Returns once the thread has been seen asleep three times in a row.
    pub fn wait_until_asleep(&self) {
        let mut seen = 0;
        while seen < 3 {
            std::thread::sleep(Duration::from_micros(200));
            seen = if self.fields()[0] == "S" { seen + 1 } else { 0 };
        }
    }

    /// The time for which it could have run, but had no core. It is 0 if the kernel does not count.
    pub fn time_without_core(&self) -> Duration {
        let stat = std::fs::read_to_string(self.0.join("schedstat")).unwrap_or_default();
        let nanos = stat.split(' ').nth(1).and_then(|field| field.parse().ok());
        Duration::from_nanos(nanos.unwrap_or(0))
    }

    /// The time for which it has run, in steps of 10 ms.
    ///
    /// # Panics
    /// If the thread has ended.
    pub fn cpu_time(&self) -> Duration {
        let fields = self.fields();
        let [user, system] = [11, 12].map(|index| fields[index].parse::<u64>().unwrap());
        Duration::from_millis(10 * (user + system))
    }
}
