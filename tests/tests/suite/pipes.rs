//! Byte pipes.

use slipring_tests::{probe::Task, watched};
use std::io::ErrorKind::{BrokenPipe, WouldBlock};

fn text() -> Vec<u8> {
    (0..3000_u32).map(|n| (n % 251) as u8).collect()
}

#[test]
fn raw_ring_reports_would_block_then_end_of_file() {
    use std::io::{Read, Write};
    let (mut tx, mut rx) = slipring_core::spsc::bounded(2);
    assert_eq!(rx.read(&mut [0]).unwrap_err().kind(), WouldBlock);
    assert_eq!(
        (
            rx.read(&mut []).unwrap(),
            tx.write(b"abc").unwrap(),
            tx.write(b"").unwrap()
        ),
        (0, 2, 0)
    );
    assert_eq!(tx.write(b"c").unwrap_err().kind(), WouldBlock);
    drop(tx);
    assert_eq!(std::io::read_to_string(rx).unwrap(), "ab");
}

#[test]
fn blocking_pipe_copies_every_byte_and_breaks_without_a_reader() {
    use slipring_sync::spsc::{bounded, unbounded};
    use std::io::{BufRead, Read, Write};
    watched((), || {
        for (tx, rx) in [bounded(61), unbounded()] {
            let (mut writer, mut reader, mut copy) =
                (tx.into_writer(), rx.into_reader(), Vec::new());
            assert_eq!(
                (reader.read(&mut []).unwrap(), writer.write(&[]).unwrap()),
                (0, 0)
            );
            let thread = std::thread::spawn(move || writer.write_all(&text()).unwrap());
            reader.read_until(200, &mut copy).unwrap();
            reader.read_to_end(&mut copy).unwrap();
            thread.join().unwrap();
            assert_eq!(copy, text());
        }
    });
    let mut writer = bounded(1).0.into_writer();
    assert_eq!(writer.write(b"a").unwrap_err().kind(), BrokenPipe);
}

macro_rules! async_pipe {
    ($name:ident, $io:ident, $shut:ident) => {
        #[test]
        fn $name() {
            use slipring_async::spsc::{bounded, unbounded};
            use $io::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt};
            watched((), || {
                for (tx, rx) in [bounded(61), unbounded()] {
                    let (mut writer, mut reader, mut copy) =
                        (tx.into_writer(), rx.into_reader(), Vec::new());
                    futures::executor::block_on(futures::future::join(
                        async {
                            assert_eq!(reader.read(&mut []).await.unwrap(), 0);
                            reader.read_until(200, &mut copy).await.unwrap();
                            reader.read_to_end(&mut copy).await.unwrap();
                        },
                        async {
                            assert_eq!(writer.write(&[]).await.unwrap(), 0);
                            writer.write_all(&text()).await.unwrap();
                            writer.$shut().await.unwrap();
                        },
                    ));
                    assert_eq!(copy, text());
                }
            });
            let (tx, rx) = bounded(1);
            let mut writer = tx.into_writer();
            let mut write = Box::pin(writer.write_all(b"ab"));
            let task = Task::waiting_on(&mut write);
            drop(rx);
            assert!(task.woken());
            assert_eq!(
                futures::executor::block_on(write).unwrap_err().kind(),
                BrokenPipe
            );
        }
    };
}

async_pipe!(
    futures_pipe_copies_every_byte_and_breaks_without_a_reader,
    futures,
    close
);
async_pipe!(
    tokio_pipe_copies_every_byte_and_breaks_without_a_reader,
    tokio,
    shutdown
);

#[test]
fn a_fill_that_was_ready_stays_ready_whatever_tokios_budget() {
    use futures::FutureExt;
    use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt};
    let (tx, rx) = slipring_async::spsc::unbounded();
    let (mut writer, mut reader) = (tx.into_writer(), rx.into_reader());
    tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap()
        .block_on(async {
            writer.write_all(&text()).await.unwrap();
            reader.read_u8().await.unwrap();
            for _ in 1..text().len() {
                reader.fill_buf().await.unwrap();
                assert!(reader.fill_buf().now_or_never().is_some());
                reader.consume(1);
            }
            drop(writer);
            assert!(reader.fill_buf().await.unwrap().is_empty());
            assert!((0..3000).all(|_| reader.fill_buf().now_or_never().is_some()));
        });
}

#[test]
fn a_read_that_empties_a_fill_is_no_end_of_file() {
    use futures::{AsyncBufReadExt, AsyncReadExt, FutureExt};
    let (mut tx, rx) = slipring_async::spsc::bounded(1);
    let mut reader = rx.into_reader();
    tx.try_send(7).unwrap();
    assert_eq!(reader.fill_buf().now_or_never().unwrap().unwrap(), [7]);
    assert_eq!(reader.read(&mut [0]).now_or_never().unwrap().unwrap(), 1);
    assert!(reader.fill_buf().now_or_never().is_none());
}
