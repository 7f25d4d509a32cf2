#!/bin/sh
# Prints the flag that compresses debugging data, if the compiler in the arguments can link with it.
# Rust's standard library brings as much of that data as there is code, and CRAN forbids stripping it.
flag=-Wl,--compress-debug-sections=zlib
echo 'int main(void) { return 0; }' | "$@" -x c - "$flag" -o link-probe >/dev/null 2>&1 && echo "$flag"
rm -f link-probe
