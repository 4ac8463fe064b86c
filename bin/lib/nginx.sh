# shellcheck shell=bash
# nginx, which some tests start on loopback. Sourced after prerequisites.sh.

# Sets MUSTER_TEST_NGINX, unless it names a program already.
need_nginx() {
  local folder
  # The tests of hosting run on Linux only.
  [ "$(uname)" = Linux ] || return 0
  [ -z "${MUSTER_TEST_NGINX:-}" ] || return 0
  if MUSTER_TEST_NGINX=$(PATH="$PATH:/usr/sbin" command -v nginx); then
    export MUSTER_TEST_NGINX
    return
  fi
  folder="$(target_dir)/nginx"
  if [ ! -x "$folder/usr/sbin/nginx" ]; then
    has apt-get || lacks "nginx. Install it with your package manager, then run this again."
    # Unpacked and not installed, because installing the package starts a web server on port 80.
    say "Unpacking the nginx package into $folder"
    mkdir -p "$folder"
    (cd "$folder" && { apt-get -qq download nginx || { apt_update && apt-get -qq download nginx; }; } &&
      dpkg-deb --extract nginx_*.deb . && rm nginx_*.deb) >&2 || true
  fi
  "$folder/usr/sbin/nginx" -v 2>/dev/null || lacks "nginx. Install it, or set MUSTER_TEST_NGINX to its path."
  export MUSTER_TEST_NGINX="$folder/usr/sbin/nginx"
}

apt_update() {
  if [ "$(id -u)" = 0 ]; then apt-get -qq update; else sudo apt-get -qq update; fi
}
