# shellcheck shell=bash
# Set-up that the scripts here share. Source it: it moves to the root of the checkout.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
target_dir=${CARGO_TARGET_DIR:-$root/target}
host=$(rustc --print host-tuple)
host_tools=$(rustc --print sysroot)/lib/rustlib/$host
export CARGO_PROFILE_DEV_DEBUG=${CARGO_PROFILE_DEV_DEBUG:-0}

crates=(slipring-core slipring-sync slipring-async slipring-tokio slipring-embedded)

# feature_sets COMMAND...: runs the command with cargo's arguments for each crate and set of features.
feature_sets() {
    local set
    for set in core:{,alloc,std} core:{,alloc\,,std\,}portable-atomic sync: \
        async:{,std,tokio,sync,tokio\,sync} async:{,tokio\,sync\,}portable-atomic tokio: \
        embedded:{,portable-atomic,defmt}; do
        echo "slipring-${set%:*} [${set#*:}]"
        "$@" --locked -p "slipring-${set%:*}" --no-default-features --features "${set#*:}"
    done
}

scratch=$(mktemp -d)
current_step=set-up
finish() {
    local status=$?
    rm -rf "$scratch"
    ((status == 0)) || echo "FAILED: $0: $current_step" >&2
}
trap finish EXIT

fail() {
    echo "error: $*" >&2
    exit 1
}

# step NAME COMMAND...: runs the command, and prints how long it took.
step() {
    local start=$SECONDS
    current_step=$1
    shift
    echo "==> $current_step"
    "$@"
    echo "<== $current_step: $((SECONDS - start)) s"
}

installed() {
    local package
    for package; do
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || return 1
    done
}

# apt_get ARGUMENTS...: runs it as root, and asks no questions.
apt_get() {
    command -v apt-get >/dev/null || fail "this needs apt-get, to run: apt-get $*"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 -o Acquire::Retries=3)
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    "${apt[@]}" "$@"
}

# need PACKAGE...: installs the Debian packages, unless they are there.
need() {
    installed "$@" && return
    apt_get update
    apt_get install -y --no-install-recommends "$@" >/dev/null
}

debian_rust=(rustc-web cargo-web rust-web-src)

# build_std CRATES: sets `cross` to Debian's cargo, which builds those standard crates from source.
build_std() {
    need "${debian_rust[@]}"
    cross=(env RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo "-Zbuild-std=$1")
}

# cargo_for TARGET CRATES: sets `cross` to a cargo that builds for the target. That is the pinned
# one if rustup has or can fetch the target. A machine that has fallen back before does so at once.
cargo_for() {
    if [[ -d $(rustc --print target-libdir --target "$1") ]] ||
        { ! installed "${debian_rust[@]}" && timeout 90 rustup target add "$1"; }; then
        cross=(env cargo)
    else
        build_std "$2"
    fi
}

# Sets up the builds for Cortex-M, which share a directory.
for_bare_metal() {
    export CARGO_TARGET_DIR=$target_dir/bare-metal
    # Debian's Rust has no linker for these targets, so both toolchains use the pinned one's.
    export RUSTFLAGS="-Clinker=$host_tools/bin/rust-lld"
}

# slow_suite CARGO... : the tests without the doctests, scaled down for a slow way of running them.
# Arguments for the test programs go in `test_arguments`.
test_arguments=()
slow_suite() {
    SLIPRING_TEST_SCALE=${SLIPRING_TEST_SCALE:-50} timeout 1500 \
        "$@" --locked "${crates[@]/#/--package=}" --package=slipring-tests --tests --no-fail-fast -- --quiet "${test_arguments[@]}"
}
