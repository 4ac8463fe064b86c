# shellcheck shell=bash
# PgBouncer, which some tests start on loopback. Sourced after prerequisites.sh and nginx.sh.

# Sets MUSTER_TEST_PGBOUNCER, unless it names a program already.
need_pgbouncer() {
  local libraries
  [ "$(uname)" = Linux ] || return 0
  [ -z "${MUSTER_TEST_PGBOUNCER:-}" ] || return 0
  MUSTER_TEST_PGBOUNCER=$(PATH="$PATH:/usr/sbin" command -v pgbouncer) ||
    MUSTER_TEST_PGBOUNCER=$(unpack_daemon pgbouncer)
  if ! "$MUSTER_TEST_PGBOUNCER" --version >/dev/null 2>&1 && has apt-cache; then
    mapfile -t libraries < <(apt-cache depends pgbouncer | sed -n 's/^ *Depends: \(lib.*\)/\1/p')
    apt_install "PgBouncer's libraries" "${libraries[@]}"
  fi
  "$MUSTER_TEST_PGBOUNCER" --version >/dev/null 2>&1 ||
    lacks "PgBouncer. Install it, or set MUSTER_TEST_PGBOUNCER to its path."
  export MUSTER_TEST_PGBOUNCER
}
