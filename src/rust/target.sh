#!/bin/sh
# Prints the Rust target that links with the C compiler in the arguments, or nothing where rustc's own serves.
# On Windows and macOS, an Arm machine runs R and Rust of either architecture, so only R's compiler can tell.
macros=$("$@" -E -dM -x c - </dev/null)
defines() { echo "$macros" | grep -q "^#define $1 "; }

architecture=x86_64
if defines __aarch64__; then architecture=aarch64; fi

if defines __APPLE__; then
    echo "$architecture-apple-darwin"
elif defines _WIN32 && defines __clang__; then
    echo "$architecture-pc-windows-gnullvm"
elif defines _WIN32; then
    echo "$architecture-pc-windows-gnu"
fi
