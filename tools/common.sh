# shellcheck shell=bash
# What the commands of ./dev share. They run from the top of the checkout.
set -euo pipefail

# Debian's Python modules belong to Debian's Python, whatever else is first on PATH.
export PYTHON=/usr/bin/python3
export CCACHE_BASEDIR=$PWD CCACHE_NOHASHDIR=1
export PATH=$PWD/build/tools/usr/bin:$PATH:/usr/sbin:/sbin

say() { printf '\n== %s\n' "$*" >&2; }

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

update_package_lists() {
  if [ -z "${LEASEHOLD_DEV_LISTS_UPDATED:-}" ]; then
    as_root apt-get update -qq
    export LEASEHOLD_DEV_LISTS_UPDATED=1
  fi
}

# install_packages LIST...: installs what is missing of tools/packages/LIST.txt.
install_packages() {
  local list package missing=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: install the like of tools/packages/{$*}.txt yourself." >&2
    return
  fi
  for list in "$@"; do
    while read -r package _; do
      case "$package" in "" | "#"*) continue ;; esac
      if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
        missing+=("$package")
      fi
    done <"tools/packages/$list.txt"
  done
  if [ ${#missing[@]} -gt 0 ]; then
    say "Installing ${missing[*]}"
    update_package_lists
    as_root env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
  fi
}

# unpack_tool PACKAGE PROGRAM: puts PROGRAM on PATH without installing PACKAGE, whose service would
# then run on this machine.
unpack_tool() {
  command -v "$2" >/dev/null && return
  say "Unpacking $2 from $1"
  update_package_lists
  mkdir -p build/tools
  (cd build/tools && apt-get download -qq "$1" 2>/dev/null && dpkg-deb -x "$1"_*.deb . && rm "$1"_*.deb)
}

# configure FOLDER [CMAKE ARGUMENT...]
configure() {
  local folder=$1 generator=(-G Ninja)
  shift
  # A folder that plain cmake has made keeps its generator.
  if [ -f "$folder/CMakeCache.txt" ]; then generator=(); fi
  cmake -B "$folder" "${generator[@]}" --log-level=WARNING -DLEASEHOLD_WERROR=ON \
    -DCMAKE_CXX_COMPILER_LAUNCHER=ccache "$@" >/dev/null
}

# compile FOLDER [TARGET...]
compile() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" ${1:+--target "$@"} >&2
}

# Leaves the optimised programs in build/bin/.
build_programs() {
  install_packages build
  configure build
  compile build
}
