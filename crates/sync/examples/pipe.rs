//! Copies standard input to standard output through the byte ring, on two threads.
//!
//! Run it with `cargo run --release --example pipe < in > out`.

use slipring_sync::spsc::{self, Reader};
use std::io::{self, BufRead, ErrorKind, Write};
use std::process::ExitCode;
use std::thread;

const RING_BYTES: usize = 1 << 20;

/// Writes straight from the ring's memory, until the input ends.
fn drain(mut ring: Reader) -> io::Result<()> {
    let mut output = io::stdout().lock();
    loop {
        let bytes = ring.fill_buf()?;
        if bytes.is_empty() {
            return Ok(());
        }
        output.write_all(bytes)?;
        output.flush()?;
        let written = bytes.len();
        ring.consume(written);
    }
}

fn copy() -> io::Result<u64> {
    let (sender, receiver) = spsc::bounded(RING_BYTES);
    let input = thread::spawn(move || io::copy(&mut io::stdin(), &mut sender.into_writer()));
    // If the output fails, do not join: the other thread may be in a read that never returns.
    drain(receiver.into_reader())?;
    input.join().expect("the input thread panicked")
}

fn main() -> ExitCode {
    match copy() {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            eprintln!("pipe: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
