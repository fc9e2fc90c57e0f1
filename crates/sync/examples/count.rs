//! Counts the lines and bytes under a directory, with a pool of workers.
//!
//! Paths go out over mpmc and results come back over mpsc. Only regular files count, and links
//! inside the directory are not followed. Run it with `cargo run --release --example count -- DIR`.

use slipring_sync::{mpmc, mpsc};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, thread};

#[derive(Default)]
struct Size {
    lines: u64,
    bytes: u64,
}

type Report = Result<Size, (PathBuf, io::Error)>;

/// Counts as `wc` does: a line is a newline byte.
fn measure(path: &Path) -> io::Result<Size> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut size = Size::default();
    loop {
        let block = file.fill_buf()?;
        let read = block.len();
        if read == 0 {
            return Ok(size);
        }
        size.lines += block.iter().filter(|&&byte| byte == b'\n').count() as u64;
        size.bytes += read as u64;
        file.consume(read);
    }
}

fn work(files: mpmc::Receiver<PathBuf>, reports: mpsc::Sender<Report>) {
    for path in files {
        let report = measure(&path).map_err(|error| (path, error));
        reports.send(report).expect("main reads to the end");
    }
}

fn walk(root: PathBuf, files: mpmc::Sender<PathBuf>, reports: mpsc::Sender<Report>) {
    let mut directories = vec![root];
    while let Some(directory) = directories.pop() {
        let listed = fs::read_dir(&directory).and_then(|entries| {
            for entry in entries {
                let entry = entry?;
                let kind = entry.file_type()?;
                if kind.is_dir() {
                    directories.push(entry.path());
                } else if kind.is_file() {
                    files.send(entry.path()).expect("workers read to the end");
                }
            }
            Ok(())
        });
        if let Err(error) = listed {
            let report = Err((directory, error));
            reports.send(report).expect("main reads to the end");
        }
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).map(PathBuf::from).collect();
    let Ok([root]) = <[_; 1]>::try_from(arguments) else {
        eprintln!("usage: count DIR");
        return ExitCode::from(2);
    };

    let (to_workers, files) = mpmc::bounded(256);
    let (to_main, reports) = mpsc::bounded(256);
    let (mut total, mut counted, mut status) = (Size::default(), 0u64, ExitCode::SUCCESS);
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            let (files, to_main) = (files.clone(), to_main.clone());
            scope.spawn(move || work(files, to_main));
        }
        drop(files);
        scope.spawn(move || walk(root, to_workers, to_main));

        // This ends when the walker and every worker have dropped their senders.
        for report in reports {
            match report {
                Ok(size) => {
                    total.lines += size.lines;
                    total.bytes += size.bytes;
                    counted += 1;
                }
                Err((path, error)) => {
                    eprintln!("count: {}: {error}", path.display());
                    status = ExitCode::FAILURE;
                }
            }
        }
    });
    let Size { lines, bytes } = total;
    println!("{lines} lines, {bytes} bytes, {counted} files");
    status
}
