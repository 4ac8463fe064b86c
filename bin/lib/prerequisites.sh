# shellcheck shell=bash
# What the scripts in bin/ need from the machine. Sourced, with $root set to the checkout.

say() { printf '\n==> %s\n' "$*" >&2; }

lacks() {
  printf '\nMissing: %s\n' "$*" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

# apt_install WHAT PACKAGE...: installs the packages, or says what the user has to install.
apt_install() {
  local what=$1 as_root=()
  shift
  has apt-get || lacks "$what. Install it with your package manager, then run this again."
  if [ "$(id -u)" != 0 ]; then
    has sudo || lacks "$what. As root, run: apt-get install $*"
    as_root=(sudo)
  fi
  say "Installing $what"
  { "${as_root[@]}" apt-get -qq update &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install --yes --no-install-recommends "$@"; } >&2 ||
    lacks "$what, and apt-get could not install it. As root, run: apt-get install $*"
}

need_rust() {
  has cargo || lacks "Rust 1.95 or later. Get it from https://rustup.rs, then run this again."
  has cc || apt_install "a C compiler, for SQLite" build-essential
  # The build would do this by itself, but cargo hides what a build script says.
  [ -n "${MUSTER_WASM_RUSTC:-}" ] || "${root:?}/bin/wasm-rustc" >/dev/null ||
    lacks "a compiler for WASM. Run: rustup target add wasm32-unknown-unknown"
}

# Run inside the checkout.
target_dir() {
  cargo metadata --format-version 1 --no-deps | sed -n 's/.*"target_directory":"\([^"]*\)".*/\1/p'
}
