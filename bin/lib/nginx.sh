# shellcheck shell=bash
# nginx, which some tests start on loopback. Sourced after prerequisites.sh.

# Sets MUSTER_TEST_NGINX, unless it names a program already.
need_nginx() {
  # The tests of hosting run on Linux only.
  [ "$(uname)" = Linux ] || return 0
  [ -z "${MUSTER_TEST_NGINX:-}" ] || return 0
  MUSTER_TEST_NGINX=$(PATH="$PATH:/usr/sbin" command -v nginx) || MUSTER_TEST_NGINX=$(unpack_daemon nginx)
  "$MUSTER_TEST_NGINX" -v 2>/dev/null || lacks "nginx. Install it, or set MUSTER_TEST_NGINX to its path."
  export MUSTER_TEST_NGINX
}

# unpack_daemon PACKAGE prints where its program should then be. Installing the package would start it as a service.
unpack_daemon() {
  local folder
  folder="$(target_dir)/$1"
  if [ ! -x "$folder/usr/sbin/$1" ] && has apt-get; then
    say "Unpacking the $1 package into $folder" >&2
    mkdir -p "$folder"
    (cd "$folder" && { apt-get -qq download "$1" || { apt_update && apt-get -qq download "$1"; }; } &&
      dpkg-deb --extract "$1"_*.deb . && rm "$1"_*.deb) >&2 || true
  fi
  echo "$folder/usr/sbin/$1"
}

apt_update() {
  if [ "$(id -u)" = 0 ]; then apt-get -qq update; else sudo apt-get -qq update; fi
}
