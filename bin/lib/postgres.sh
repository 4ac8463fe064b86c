# shellcheck shell=bash
# A throwaway PostgreSQL for the tests and benchmarks, on loopback. Sourced after prerequisites.sh.

postgres_folder=
# Where its folder is made, and how it runs. The tests need speed and many connections, but no durability.
postgres_parent=/tmp
postgres_options="-c fsync=off -c synchronous_commit=off -c full_page_writes=off -c max_connections=400"

find_postgres() {
  local candidate
  for candidate in "$(command -v initdb || true)" /usr/lib/postgresql/*/bin/initdb /usr/pgsql-*/bin/initdb; do
    if [ -x "$candidate" ]; then
      dirname "$candidate"
      return
    fi
  done
  return 1
}

# PostgreSQL refuses to run as root.
as_postgres_user() {
  if [ "$(id -u)" = 0 ]; then (cd / && runuser -u nobody -- "$@"); else "$@"; fi
}

# Sets MUSTER_TEST_POSTGRES_URL, unless it names a server already.
start_postgres() {
  local port
  [ -z "${MUSTER_TEST_POSTGRES_URL:-}" ] || return 0
  find_postgres >/dev/null || apt_install "PostgreSQL" postgresql
  postgres_bin=$(find_postgres)
  postgres_folder=$(mktemp -d "$postgres_parent/muster-postgres.XXXXXX")
  trap stop_postgres EXIT
  [ "$(id -u)" != 0 ] || chown nobody "$postgres_folder"

  say "Starting a throwaway PostgreSQL"
  as_postgres_user "$postgres_bin/initdb" --pgdata "$postgres_folder/data" --username muster --auth trust \
    --encoding UTF8 --locale C --no-sync >/dev/null
  for _ in 1 2 3 4 5; do
    port=$((20000 + RANDOM % 10000))
    if as_postgres_user "$postgres_bin/pg_ctl" start --silent --wait --pgdata "$postgres_folder/data" \
      --log "$postgres_folder/log" \
      --options "-h 127.0.0.1 -p $port -k $postgres_folder $postgres_options"; then
      export MUSTER_TEST_POSTGRES_URL="postgres://muster@127.0.0.1:$port/postgres"
      return
    fi
  done
  cat "$postgres_folder/log" >&2
  lacks "a PostgreSQL that starts. Its log is above."
}

stop_postgres() {
  as_postgres_user "$postgres_bin/pg_ctl" stop --silent --mode immediate --pgdata "$postgres_folder/data" || true
  rm -rf "$postgres_folder"
}
