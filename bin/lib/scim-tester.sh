# shellcheck shell=bash
# scim2-tester, which checks /scim/v2 from outside. Sourced after prerequisites.sh.

# It is installed into the user's cache, once for each list of versions.
need_scim_tester() {
  local wanted=${root:?}/end2end/scim/requirements.txt home
  home=${XDG_CACHE_HOME:-$HOME/.cache}/muster/scim2-tester-$(cksum <"$wanted" | cut -d ' ' -f 1)
  if ! "$home/bin/python" -c 'import scim2_tester, httpx2' 2>/dev/null; then
    python3 -c 'import ensurepip' 2>/dev/null || apt_install "Python 3.11 or later, with venv" python3 python3-venv
    say "Installing scim2-tester"
    { python3 -m venv --clear "$home" && "$home/bin/pip" install --quiet --requirement "$wanted"; } >&2 ||
      lacks "scim2-tester, and pip could not install it. It needs Python 3.11 or later."
  fi
  export MUSTER_TEST_SCIM_PYTHON=$home/bin/python
}
