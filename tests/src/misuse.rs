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
}

twins! {
    chunk_of_cells_is_not_shared: "fn sync<T: Sync>() {} sync::<slipring_core::spsc::ReadChunk<'static, ", "u8" | "std::cell::Cell<u8>", ">>();";
    single_producer_is_not_cloned: "let _ = slipring_core::", "mpsc" | "spsc", "::bounded::<u8>(1).0.clone();";
    single_sender_is_not_cloned: "let _ = slipring_sync::", "mpsc" | "spsc", "::bounded::<u8>(1).0.clone();";
    single_receiver_is_not_cloned: "let _ = slipring_async::", "mpmc" | "mpsc", "::bounded::<u8>(1).1.clone();";
    static_ring_is_not_empty: "static Q: slipring_core::spsc::StaticQueue<u8, ", "1" | "0", "> = slipring_core::spsc::StaticQueue::new();";
    static_mpmc_is_not_empty: "static Q: slipring_core::mpmc::StaticQueue<u8, ", "1" | "0", "> = slipring_core::mpmc::StaticQueue::new();";
    select_has_no_send_arm: "let (_tx, rx) = slipring_sync::mpmc::bounded::<u8>(1); slipring_sync::select! { ", "recv(rx)" | "send(_tx, 1)", " -> _ => (), }";
    select_has_one_default: "let (_tx, rx) = slipring_sync::mpmc::bounded::<u8>(1); slipring_sync::select! { recv(rx) -> _ => (), ", "" | "default => (),", " default => (), }";
    select_takes_receivers: "let (_tx, _rx) = slipring_sync::mpmc::bounded::<u8>(1); slipring_sync::select! { recv(", "_rx" | "_tx", ") -> _ => (), }";
}
