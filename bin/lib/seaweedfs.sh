# shellcheck shell=bash
# SeaweedFS, which a test starts on loopback as a real S3 server. Sourced after prerequisites.sh.

# Sets MUSTER_TEST_WEED, unless it names a program already. All checkouts share one copy, since it is large.
need_seaweedfs() {
  # The tests of hosting run on Linux only.
  [ "$(uname)" = Linux ] || return 0
  [ -z "${MUSTER_TEST_WEED:-}" ] || return 0
  # server/tests/server/hosting/files/s3.rs looks in the same place, so that plain `cargo test` finds it too.
  local version=4.18 folder draft
  folder=${XDG_CACHE_HOME:-$HOME/.cache}/muster/seaweedfs-$version
  if [ ! -x "$folder/bin/weed" ]; then
    has micromamba ||
      lacks "micromamba, to fetch SeaweedFS $version from conda-forge. Or install SeaweedFS, and set MUSTER_TEST_WEED to its \`weed\`."
    say "Installing SeaweedFS $version in $folder"
    mkdir -p "$folder/bin"
    draft=$(mktemp -d "$folder/draft.XXXXXX")
    micromamba create --yes --quiet --prefix "$draft/env" --override-channels --channel conda-forge "seaweedfs=$version"
    # The program is one file, so moving it leaves no half installation for another run to find.
    mv "$draft/env/bin/weed" "$folder/bin/weed"
    rm -rf "$draft"
  fi
  export MUSTER_TEST_WEED=$folder/bin/weed
}
