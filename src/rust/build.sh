#!/bin/sh
# Builds the crate and copies its static library to $1. The other arguments are R's C compiler.
set -e
output="$(pwd)/$1"
cd "$(dirname "$0")"
PATH="$PATH:$HOME/.cargo/bin"

target_dir="${CARGO_TARGET_DIR:-target}"
shift
triple=$(sh target.sh "$@")
set -- --lib --release --locked --jobs 2 ${triple:+--target "$triple"}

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

case "$triple" in *-windows-*)
    [ -z "$USERPROFILE" ] || PATH="$PATH:$(cygpath -u "$USERPROFILE")/.cargo/bin"
    # Rust's GNU toolchain links its build scripts with libgcc_eh, which Rtools does not ship and does not need.
    mkdir -p "$target_dir/stubs"
    : >"$target_dir/stubs/libgcc_eh.a"
    LIBRARY_PATH="$LIBRARY_PATH;$(cd "$target_dir/stubs" && pwd)"
    export LIBRARY_PATH
    ;;
esac

cargo build "$@" --target-dir "$target_dir"
cp "$target_dir/$triple/release/libcomplnorm.a" "$output"
