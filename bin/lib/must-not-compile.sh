# shellcheck shell=bash
# The compile-fail tests of core's doors to the database. Sourced after prerequisites.sh.

# The doors are private to the crate, so the attempts are compiled as a part of it. Each `//~ E0000` marks a line that
# must give that error, and no other line of the crate may give any.
check_what_must_not_compile() {
  local file=core/src/must_not_compile.rs expected output
  expected=$(grep --line-number --only-matching '//~ E[0-9]*$' "$file" | sed "s#^#$file:#; s#//~ ##" | sort)
  # These are the flags of the usual clippy run, so that no dependency is built again. The build stops at core.
  output=$(cargo clippy --locked --workspace --all-targets --no-default-features --features muster-core/must-not-compile \
    --message-format short --color never 2>&1) || true
  diff --label "marked in $file" --label "reported by the compiler" --unified <(echo "$expected") \
    <(sed -n 's/^\([^:]*:[0-9]*\):[0-9]*: error\[\(E[0-9]*\)\].*/\1:\2/p' <<<"$output" | sort --unique) || {
    echo "$output" >&2
    return 1
  }
}
