# shellcheck shell=bash disable=SC2034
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
# Each target has a folder of its own, or the two compilers would replace each other's build scripts.
cargo_for() {
    local target=$1 command=$2
    shift 2
    if rustup target list --installed | grep -qx "$target" || timeout 60 rustup target add "$target" 2>/dev/null; then
        cargo "$command" --target "$target" --target-dir "$target_folder/for-$target" "$@"
        return
    fi
    need_packages rustc-web cargo-web rust-web-src
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="$(find "$(rustc --print sysroot)" -name rust-lld | head -n 1)" \
        RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc RUSTC_BOOTSTRAP=1 \
        /usr/bin/cargo "$command" -Zbuild-std=std,panic_abort --target "$target" --target-dir "$target_folder/for-$target" "$@"
}

LINUX=x86_64-unknown-linux-gnu
ARM=aarch64-unknown-linux-gnu
WINDOWS=x86_64-pc-windows-gnu

# cargo_for_download TARGET COMMAND [ARGUMENTS]
# The same as `cargo_for`, with the settings of a download. Linux programs are linked with glibc 2.17, from conda-forge,
# so that they run on any distribution since CentOS 7.
cargo_for_download() (
    target=$1
    command=$2
    shift 2
    if [ "$target" = "$WINDOWS" ]; then
        need_packages gcc-mingw-w64-x86-64
    else
        tools="$target_folder/old-glibc"
        [ -d "$tools/bin" ] || micromamba create --yes --quiet --prefix "$tools" --channel conda-forge \
            gcc_impl_linux-64 gcc_impl_linux-aarch64 sysroot_linux-64=2.17 sysroot_linux-aarch64=2.17
        prefix="$tools/bin/${target%%-*}-conda-linux-gnu"
        name=${target//-/_}
        export "CARGO_TARGET_${name^^}_LINKER=$prefix-gcc" "CC_$name=$prefix-gcc" "AR_$name=$prefix-ar"
    fi
    # The paths of the computer that built it are of no use to anyone else.
    export RUSTFLAGS="--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo --remap-path-prefix=$PWD=lancet"
    export CARGO_PROFILE_RELEASE_STRIP=true
    cargo_for "$target" "$command" --release --locked "$@"
)

# Where that leaves the program.
program_for() {
    local suffix=
    [ "$1" != "$WINDOWS" ] || suffix=.exe
    echo "$target_folder/for-$1/$1/release/lancet$suffix"
}

# Makes `wine` ready to run the program for Windows.
set_up_wine() {
    need_packages wine wine64 gcc-mingw-w64-x86-64
    export WINEPREFIX="$target_folder/wine" WINEDEBUG=-all LANG=C.UTF-8 WINEDLLOVERRIDES="mscoree,mshtml="
    local library="$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
    [ -e "$WINEPREFIX/system.reg" ] || wineboot --init >/dev/null 2>&1
    # Rust's library takes its random numbers from a function that Wine 8 lacks.
    [ -e "$library" ] || x86_64-w64-mingw32-gcc -shared -o "$library" -x c - -ladvapi32 <<'END'
__declspec(dllimport) unsigned char SystemFunction036(void *bytes, unsigned long count);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) { return SystemFunction036(bytes, count); }
END
    # Wine's own services would otherwise start again for each command, and hold its output open.
    wineserver --kill 2>/dev/null || true
    wineserver --persistent </dev/null >/dev/null 2>&1
    wineboot </dev/null >/dev/null 2>&1
    trap 'wineserver --kill' EXIT
}
