# Sourced by the scripts in tools/. All that they build or install goes under _build/.
cd "$(dirname "${BASH_SOURCE[0]}")/.."
mkdir -p _build/library
export PATH="$PATH:$HOME/.cargo/bin"
export R_LIBS="$PWD/_build/library${R_LIBS:+:$R_LIBS}"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/_build/target}"

install_package() {
    echo "Installing complnorm into _build/library"
    R CMD INSTALL --library=_build/library "$@" . >_build/install.log 2>&1 || {
        cat _build/install.log >&2
        return 1
    }
}
