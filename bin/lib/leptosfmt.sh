# shellcheck shell=bash
# leptosfmt, which formats the `view!` macros that rustfmt leaves alone. Sourced after prerequisites.sh.

LEPTOSFMT_VERSION=0.1.33

# Runs the pinned version, which is built into the user's cache the first time. Another could format differently.
run_leptosfmt() {
  local home=${XDG_CACHE_HOME:-$HOME/.cache}/muster/leptosfmt-$LEPTOSFMT_VERSION
  if [ ! -x "$home/bin/leptosfmt" ]; then
    say "Installing leptosfmt $LEPTOSFMT_VERSION"
    # An unoptimised build is ready much sooner, and is quick enough.
    cargo install --locked --debug --root "$home" --version "$LEPTOSFMT_VERSION" leptosfmt >&2 ||
      lacks "leptosfmt $LEPTOSFMT_VERSION, and cargo could not install it."
  fi
  "$home/bin/leptosfmt" --config-file "${root:?}/leptosfmt.toml" "$@" "$root/app/src"
}

check_views() {
  run_leptosfmt --check --quiet || {
    echo "Some view! macros are not formatted. Run: bin/format" >&2
    return 1
  }
}
