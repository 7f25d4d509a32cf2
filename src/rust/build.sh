#!/bin/sh
# Builds the crate and copies its static library to $1. With "windows" as $2, builds for Rtools.
# With --check as $1, only checks the tools.
set -e
output="$(pwd)/$1"
cd "$(dirname "$0")"
PATH="$PATH:$HOME/.cargo/bin"
needed=$(sed -n 's/^rust-version = "\(.*\)".*/\1/p' Cargo.toml)

refuse() {
    cat >&2 <<MESSAGE

complnorm needs cargo and rustc $needed or newer, but $1.
Install Rust with rustup (https://rustup.rs), or run 'rustup update' if you have it.
On Debian 12, 'apt-get install cargo-web rustc-web' also serves. Then install complnorm again.

MESSAGE
    exit 1
}

for tool in cargo rustc; do
    version=$($tool --version 2>/dev/null) || refuse "no working $tool is on the PATH or in ~/.cargo/bin"
    echo "Using $version"
    echo "$version" | awk -v needed="$needed" '{
        split($2, have, "."); split(needed, need, ".")
        exit !(have[1] * 1000 + have[2] >= need[1] * 1000 + need[2])
    }' || refuse "this is $version"
done
[ "$1" != --check ] || exit 0

target_dir="${CARGO_TARGET_DIR:-target}"
platform="$2"
set -- --lib --release --locked --jobs 2

if [ -f vendor.tar.xz ]; then
    # A release builds offline and leaves nothing behind, in the home folder or here.
    target_dir=target
    trap 'rm -rf vendor .cargo-home target' EXIT
    xz -dc vendor.tar.xz | tar -xf -
    CARGO_HOME="$(pwd)/.cargo-home"
    export CARGO_HOME
    set -- "$@" --offline --config 'source.crates-io.replace-with="vendored"' \
        --config 'source.vendored.directory="vendor"'
fi

triple=
if [ "$platform" = windows ]; then
    case "$(rustc -vV)" in
        *"host: aarch64"*) triple=aarch64-pc-windows-gnullvm ;;
        *) triple=x86_64-pc-windows-gnu ;;
    esac
    set -- "$@" --target "$triple"
    # Rust's GNU target asks for libgcc_eh, which Rtools does not ship and does not need.
    mkdir -p "$target_dir/stubs"
    : >"$target_dir/stubs/libgcc_eh.a"
    LIBRARY_PATH="$LIBRARY_PATH;$(cd "$target_dir/stubs" && pwd)"
    CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32.static.posix-gcc.exe
    export LIBRARY_PATH CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER
fi

cargo build "$@" --target-dir "$target_dir"
cp "$target_dir/$triple/release/libcomplnorm.a" "$output"
