//! Programs that must not compile. Each has a twin that does, and that differs only in the fault.

macro_rules! twins {
    ($($name:ident: $before:expr, $good:literal | $bad:literal, $after:expr;)*) => {$(
        #[doc = concat!("```no_run\n", $before, $good, $after, "\n```")]
        #[doc = concat!("```compile_fail\n", $before, $bad, $after, "\n```")]
        mod $name {}
    )*};
}

macro_rules! ends {
    ($($name:ident: $End:literal;)*) => {$(
        mod $name {
            twins! {
                rc_is_not_sent: concat!("fn send<T: Send>() {} send::<", $End, "<"), "std::cell::Cell<u8>" | "std::rc::Rc<u8>", ">>();";
                lifetime_is_not_shortened: concat!("fn f<'a>(end: ", $End, "<&'static u8>) -> ", $End, "<&"), "'static" | "'a", " u8> { end }";
            }
        }
    )*};
}

ends! {
    ring: "slipring_core::spsc::Producer";
    nodes: "slipring_core::spsc::UnboundedProducer";
    mpsc_ring: "slipring_core::mpsc::Producer";
    mpsc_nodes: "slipring_core::mpsc::UnboundedProducer";
    mpmc_ring: "slipring_core::mpmc::Queue";
    mpmc_nodes: "slipring_core::mpmc::UnboundedQueue";
    sync_spsc: "slipring_sync::spsc::Sender";
    sync_mpmc: "slipring_sync::mpmc::Sender";
    async_mpsc: "slipring_async::mpsc::Receiver";
    oneshot_sender: "slipring_sync::oneshot::Sender";
    oneshot_receiver: "slipring_async::oneshot::Receiver";
    owned_permit: "slipring_async::mpsc::OwnedPermit";
}

/// Receivers share a message, so it must be `Sync` too. Any of them may drop it, so it must be `Send`.
macro_rules! sharing_ends {
    ($($name:ident: $End:literal;)*) => {$(
        mod $name {
            twins! {
                cell_is_not_sent: concat!("fn send<T: Send>() {} send::<", $End), "u8" | "std::cell::Cell<u8>", ">>();";
                guard_is_not_shared: concat!("fn sync<T: Sync>() {} sync::<", $End), "u8" | "std::sync::MutexGuard<'static, u8>", ">>();";
                lifetime_is_not_shortened: concat!("fn f<'a>(end: ", $End, "&'static u8>) -> ", $End, "&"), "'static" | "'a", " u8> { end }";
            }
        }
    )*};
}

sharing_ends! {
    broadcast_sender: "slipring_sync::broadcast::Sender<";
    broadcast_receiver: "slipring_async::broadcast::Receiver<";
    watch_sender: "slipring_async::watch::Sender<";
    watch_receiver: "slipring_sync::watch::Receiver<";
}

twins! {
    watch_ref_of_guard_is_not_sent: "fn send<T: Send>() {} send::<slipring_sync::watch::Ref<'static, ", "u8" | "std::sync::MutexGuard<'static, u8>", ">>();";
    watch_ref_of_cell_is_not_sent: "fn send<T: Send>() {} send::<slipring_sync::watch::Ref<'static, ", "u8" | "std::cell::Cell<u8>", ">>();";
    watch_ref_does_not_outlive_its_end: "let (_tx, rx) = slipring_sync::watch::channel(0); let value = rx.borrow(); ", "" | "drop(rx);", " drop(value);";
    broadcast_message_does_not_leave_its_visit: "let (_tx, mut rx) = slipring_sync::broadcast::channel::<u8>(1); let _ = rx.try_recv_with(|it| ", "*it" | "it", ");";
    chunk_of_cells_is_not_shared: "fn sync<T: Sync>() {} sync::<slipring_core::spsc::ReadChunk<'static, ", "u8" | "std::cell::Cell<u8>", ">>();";
    single_producer_is_not_cloned: "let _ = slipring_core::", "mpsc" | "spsc", "::bounded::<u8>(1).0.clone();";
    single_sender_is_not_cloned: "let _ = slipring_sync::", "mpsc" | "spsc", "::bounded::<u8>(1).0.clone();";
    single_receiver_is_not_cloned: "let _ = slipring_async::", "mpmc" | "mpsc", "::bounded::<u8>(1).1.clone();";
    static_ring_is_not_empty: "static Q: slipring_core::spsc::StaticQueue<u8, ", "1" | "0", "> = slipring_core::spsc::StaticQueue::new();";
    static_mpmc_is_not_empty: "static Q: slipring_core::mpmc::StaticQueue<u8, ", "1" | "0", "> = slipring_core::mpmc::StaticQueue::new();";
    select_sends_to_senders: "let (_tx, _rx) = slipring_sync::mpmc::bounded::<u8>(1); slipring_sync::select! { send(", "_tx" | "_rx", ", 1) -> _ => (), }";
    select_does_not_share_a_single_receiver: "let _ = slipring_sync::Select::new().recv(&slipring_sync::", "mpmc" | "mpsc", "::never::<u8>(), drop);";
    select_does_not_share_a_single_sender: "let _ = slipring_sync::Select::new().send(&slipring_sync::", "mpsc" | "spsc", "::bounded(1).0, || 1, drop);";
    oneshot_of_rc_is_not_shared: "fn sync<T: Sync>() {} sync::<slipring_sync::oneshot::Receiver<", "std::cell::Cell<u8>" | "std::rc::Rc<u8>", ">>();";
    permit_of_rc_is_not_sent: "fn send<T: Send>() {} send::<slipring_async::mpmc::Permit<'static, ", "std::cell::Cell<u8>" | "std::rc::Rc<u8>", ">>();";
    permit_lifetime_is_not_shortened: "use slipring_async::mpmc::Permit; fn f<'a>(permit: Permit<'a, &'static u8>) -> Permit<'a, &", "'static" | "'a", " u8> { permit }";
    single_sender_has_one_permit: "let (mut tx, _rx) = slipring_async::", "mpsc" | "spsc", "::bounded::<u8>(2); let _both = (tx.try_reserve(), tx.try_reserve());";
    only_a_receiver_meets_a_sender: "use slipring_core::channel::{*, shared::*}; let (_tx, mut _rx) = channel::<u8, One>(Capacity::Bounded(0), Users::Threads).unwrap(); ", "_rx.handle().inbox()" | "_tx.handle().outbox()", ".unwrap().side().meet(&mut None);";
    nothing_is_taken_beside_a_peek: "use slipring_core::channel::{*, shared::*}; let (_tx, mut rx) = channel::<u8, One>(Capacity::Bounded(0), Users::Threads).unwrap(); let side = rx.handle().inbox().unwrap().side(); ", "side.meet(&mut None); rx.peek();" | "let front = rx.peek(); side.meet(&mut None); front.unwrap();", "";
    select_has_one_default: "let (_tx, rx) = slipring_sync::mpmc::bounded::<u8>(1); slipring_sync::select! { recv(rx) -> _ => (), ", "" | "default => (),", " default => (), }";
    select_takes_receivers: "let (_tx, _rx) = slipring_sync::mpmc::bounded::<u8>(1); slipring_sync::select! { recv(", "_rx" | "_tx", ") -> _ => (), }";
}
