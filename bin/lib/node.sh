# shellcheck shell=bash
# Node.js packages and Chromium. Sourced after prerequisites.sh.

# need_node_packages FOLDER
need_node_packages() {
  { has node && has npm; } || apt_install "Node.js 20 or later, with npm" nodejs npm
  [ "$(node --print 'parseInt(process.versions.node)')" -ge 20 ] || lacks "Node.js 20 or later; this is $(node --version)."
  if [ ! "$1/node_modules/.package-lock.json" -nt "$1/package-lock.json" ]; then
    say "Installing the Node packages of $1"
    (cd "$1" && npm ci --no-audit --no-fund) >&2
  fi
}

# The headless shell is Chromium without its user interface, and runs the browser tests on about a third less CPU time.
need_test_browser() {
  if [ -z "${MUSTER_TEST_CHROMIUM:-}" ] && has chromium-headless-shell; then
    MUSTER_TEST_CHROMIUM=chromium-headless-shell
  fi
  need_chromium
}

need_chromium() {
  local name
  for name in "${MUSTER_TEST_CHROMIUM:-}" chromium chromium-browser google-chrome; do
    if [ -n "$name" ] && has "$name"; then
      MUSTER_TEST_CHROMIUM=$(command -v "$name")
      export MUSTER_TEST_CHROMIUM
      return
    fi
  done
  apt_install "Chromium (or set MUSTER_TEST_CHROMIUM to its path)" chromium fonts-dejavu-core
  export MUSTER_TEST_CHROMIUM=/usr/bin/chromium
}
