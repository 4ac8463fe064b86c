# shellcheck shell=bash
# What the scripts that record and try a release share. Sourced, inside the checkout.

version=$(sed -n 's/^version = "\(.*\)"$/\1/p' Cargo.toml)

refuse_a_released_version() {
  if [ -e "releases/$version" ]; then
    echo "$version is released, and its files never change. Raise the version in Cargo.toml first." >&2
    exit 1
  fi
}

# released_schema BINARY: prints SQL that makes the empty tables which the binary makes on MUSTER_TEST_POSTGRES_URL.
released_schema() {
  local tools printed schema=muster_release_$$ url=$MUSTER_TEST_POSTGRES_URL separator='?'
  tools=$(find_postgres) || lacks "PostgreSQL's programs, for pg_dump."
  # On the PATH there may be a link to initdb alone.
  tools=$(dirname "$(realpath "$tools/initdb")")
  [[ $url != *\?* ]] || separator='&'
  "$tools/psql" --quiet "$url" --command "CREATE SCHEMA $schema"
  printed=$("$1" bootstrap --database-url "$url${separator}options=-csearch_path%3D$schema" \
    --secret-key "$(printf '%032d' 0)" 2>&1) || lacks "a migrated database. $printed"
  # Without its times, the same schema gives the same file.
  "$tools/psql" --quiet "$url" --command "UPDATE $schema._sqlx_migrations SET installed_on = 'epoch', execution_time = 0"
  {
    "$tools/pg_dump" "$url" --schema-only --no-owner --no-privileges --schema "$schema"
    PGTZ=UTC "$tools/pg_dump" "$url" --data-only --inserts --table "$schema._sqlx_migrations"
  } | sed -E "/^(\$|--|\\\\|SET |SELECT pg_catalog|CREATE SCHEMA )/d; s/$schema\.//g"
  "$tools/psql" --quiet "$url" --command "SET client_min_messages = warning; DROP SCHEMA $schema CASCADE"
}
