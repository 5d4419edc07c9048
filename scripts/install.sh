#!/usr/bin/env bash
# Installs what the named groups need and this machine lacks, after saying so. Silent if nothing is
# missing. With --list, only names the Debian packages that it lacks.
#
# Usage: scripts/install.sh [--list] GROUP...
set -euo pipefail
cd "$(dirname "$0")/.."

# Each row: a Debian package, the groups that need it, and a test that passes where it is present.
readonly PACKAGES='
make                     build                       has_command make
gcc                      build                       has_compiler
libc6-dev                build                       has_header stdio.h
libexpat1-dev            build                       has_header expat.h
libgnutls28-dev          build                       has_header gnutls/gnutls.h
libjansson-dev           build                       has_header jansson.h
libmicrohttpd-dev        build                       has_header microhttpd.h
libnats-dev              build                       has_header nats/nats.h
libsqlite3-dev           build                       has_header sqlite3.h
liburcu-dev              build                       has_header urcu/urcu-memb.h
libyaml-dev              build                       has_header yaml.h
zlib1g-dev               build                       has_header zlib.h
curl                     demo,test,container         has_command curl
jq                       demo,container              has_command jq
nats-server              nats,test                   has_command nats-server
openssl                  test                        has_command openssl
sqlite3                  test                        has_command sqlite3
libcriterion-dev         test,lint                   has_header criterion/criterion.h
python3-venv             python,venv                 python3 -c "import ensurepip"
clang-format             lint                        has_command clang-format
clang-tidy               lint                        has_command clang-tidy
gcc-11                   lint                        has_command gcc-11
shellcheck               lint                        has_command shellcheck
clang                    fuzz,compatibility,lint     has_command clang
libclang-rt-dev          fuzz                        has_libfuzzer
llvm                     fuzz                        has_command llvm-symbolizer
eslint                   lint                        has_command eslint
chromium-headless-shell  browser                     has_command chromium-headless-shell
fonts-dejavu-core        browser                     test -d /usr/share/fonts/truetype/dejavu
fonts-inter              screenshot                  compgen -G "/usr/share/fonts/*/inter"
gcc-aarch64-linux-gnu    cross                       has_command aarch64-linux-gnu-gcc
libc6-dev-arm64-cross    cross                       CC=aarch64-linux-gnu-gcc has_header stdio.h
qemu-user                cross                       has_command qemu-aarch64
g++                      ompl,kdl,compatibility      has_command g++
libeigen3-dev            ompl,kdl                    test -d /usr/include/eigen3
libompl-dev              ompl                        compgen -G "/usr/include/ompl*"
liborocos-kdl-dev        kdl                         test -d /usr/include/kdl
buildah                  buildah                     has_command buildah
mmdebstrap               buildah                     has_command mmdebstrap
help2man                 manual                      has_command help2man
debhelper                deb                         has_command dh
git                      install-test,compatibility  has_command git
pkgconf                  install-test                has_command pkg-config
libmujoco-dev            mujoco,lint                 has_header mujoco/mujoco.h
'

has_command() {
  PATH=$PATH:/usr/sbin command -v "$1"
}

has_compiler() {
  ${CC:-cc} --version
}

has_header() {
  # shellcheck disable=SC2086  # CPPFLAGS holds several words
  echo "#include <$1>" | ${CC:-cc} ${CPPFLAGS:-} -E -x c -
}

has_libfuzzer() {
  compgen -G "$(clang -print-runtime-dir)/*fuzzer*"
}

# Succeeds if any of the comma-separated groups was asked for.
is_wanted() {
  local group
  for group in "${wanted_groups[@]}"; do
    [[ ,$1, == *,$group,* ]] && return 0
  done
  return 1
}

list_missing_packages() {
  local package groups test
  while read -r package groups test; do
    if is_wanted "$groups" && ! eval "$test" &>/dev/null </dev/null; then
      echo "$package"
    fi
  done <<<"$PACKAGES"
}

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

is_offered() {
  [[ $(LC_ALL=C apt-cache policy "$1") =~ Candidate:\ [0-9] ]]
}

install_packages() {
  has_command apt-get >/dev/null || fail "These Debian packages are missing: $*" \
    "This system has no apt-get. Install its equivalents of them, then run this again."

  local as_root=()
  if ((EUID != 0)); then
    has_command sudo >/dev/null || fail "Packages are missing, and there is no sudo. As root, run:" \
      "  apt-get update && apt-get install --no-install-recommends $*"
    as_root=(sudo)
  fi

  echo "Installing with ${as_root[*]:+sudo }apt-get: $*"
  local apt_get=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
    -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0)
  # One unreachable source fails the update, though the others may have all that we need.
  "${apt_get[@]}" update || echo "Some package lists are out of date; trying with them." >&2

  # Another release may lack one of these names, and have the files in a package of the others.
  local package offered=()
  for package in "$@"; do
    if is_offered "$package"; then
      offered+=("$package")
    fi
  done
  if ((${#offered[@]} > 0)); then
    "${apt_get[@]}" install --no-install-recommends "${offered[@]}" >/dev/null
  fi
  if ((${#offered[@]} < $#)); then
    local lacking
    lacking=$(list_missing_packages | xargs)
    [[ -z $lacking ]] || fail "apt has no package for these, so install them another way: $lacking" \
      "On Ubuntu, check that the component 'universe' is enabled."
  fi
}

# The environment keeps a copy of the requirements that it was last given.
install_python_tools() {
  if [[ -x .venv/bin/python ]] && cmp -s tests/requirements.txt .venv/requirements.txt; then
    return
  fi
  python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    fail "The Python tools need Python 3.11 or later; python3 is $(python3 --version)."

  echo "Installing into .venv with pip: the Python tools in tests/requirements.txt"
  [[ -x .venv/bin/python && -x .venv/bin/pip ]] || python3 -m venv --clear .venv
  .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
    -r tests/requirements.txt
  cp tests/requirements.txt .venv/requirements.txt
}

only_list=false
if [[ ${1:-} == --list ]]; then
  only_list=true
  shift
fi
(($# > 0)) || fail "Usage: $0 [--list] GROUP..."
for group in "$@"; do
  [[ $PACKAGES =~ [\ ,]"$group"[\ ,] ]] || fail "$0: there is no group named '$group'."
done
readonly wanted_groups=("$@")

if $only_list; then
  list_missing_packages
  exit
fi
mapfile -t missing < <(list_missing_packages)
if ((${#missing[@]} > 0)); then
  install_packages "${missing[@]}"
fi
if is_wanted python; then
  install_python_tools
fi
