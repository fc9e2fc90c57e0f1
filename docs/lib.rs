//! Runs the code in the READMEs and the manual as doctests.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    core_readme: "../crates/core/README.md",
    sync_readme: "../crates/sync/README.md",
    async_readme: "../crates/async/README.md",
    tokio_readme: "../crates/tokio/README.md",
    embedded_readme: "../crates/embedded/README.md",
    choosing: "choosing.md",
    embedded: "embedded.md",
    porting: "porting.md",
}
