# shellcheck shell=bash
# Functions for the scripts that build for other platforms. They need Debian 12, or else rustup with a network.

target_folder="$(realpath -m "${CARGO_TARGET_DIR:-target}")"

# Installs those of some Debian packages that are missing.
need_packages() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    DEBIAN_FRONTEND=noninteractive "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@"
}

# cargo_for TARGET COMMAND [ARGUMENTS]
# Where rustup cannot fetch a target, Debian's Rust builds the standard library for it from source.
cargo_for() {
    local target=$1 command=$2
    shift 2
    if rustup target list --installed | grep -qx "$target" || timeout 60 rustup target add "$target" 2>/dev/null; then
        cargo "$command" --target "$target" --target-dir "$target_folder/cross" "$@"
        return
    fi
    need_packages rustc-web cargo-web rust-web-src
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="$(find "$(rustc --print sysroot)" -name rust-lld | head -n 1)" \
        RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc RUSTC_BOOTSTRAP=1 \
        /usr/bin/cargo "$command" -Zbuild-std=std,panic_abort --target "$target" --target-dir "$target_folder/cross" "$@"
}
