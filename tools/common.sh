# Sourced by the scripts in tools/. All that they build or install goes under build/.
cd "$(dirname "${BASH_SOURCE[0]}")/.."
mkdir -p build/library
export PATH="$PATH:$HOME/.cargo/bin"
export R_LIBS="$PWD/build/library${R_LIBS:+:$R_LIBS}"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/build/target}"

install_package() {
    echo "Installing complnorm into build/library"
    R CMD INSTALL --library=build/library "$@" . >build/install.log 2>&1 || {
        cat build/install.log >&2
        return 1
    }
}
