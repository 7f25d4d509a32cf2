#!/bin/sh
# Builds the crate and copies its static library to $1. With "windows" as $2, builds for Rtools.
set -e
output="$(pwd)/$1"
cd "$(dirname "$0")"
PATH="$PATH:$HOME/.cargo/bin"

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
    [ -z "$USERPROFILE" ] || PATH="$PATH:$(cygpath -u "$USERPROFILE")/.cargo/bin"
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
