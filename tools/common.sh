# shellcheck shell=bash
# What the commands of ./dev share. They run from the top of the checkout.
set -euo pipefail
shopt -s inherit_errexit

# Debian's Python modules belong to Debian's Python, whatever else is first on PATH.
export PYTHON=/usr/bin/python3
export CCACHE_BASEDIR=$PWD CCACHE_NOHASHDIR=1
export PATH=$PWD/build/tools/usr/bin:$PATH:/usr/sbin:/sbin

say() { printf '\n== %s\n' "$*" >&2; }

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Two runs of apt cannot overlap, and the lint runs beside the tests.
root_apt() {
  as_root flock /etc/apt env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"
}

update_package_lists() {
  if [ -z "${LEASEHOLD_DEV_LISTS_UPDATED:-}" ]; then
    root_apt update
    export LEASEHOLD_DEV_LISTS_UPDATED=1
  fi
}

# listed LIST...: the lines of each tools/packages/LIST.txt, without comments.
listed() {
  local list
  for list in "$@"; do sed 's/ *#.*//; /^$/d' "tools/packages/$list.txt"; done
}

# debian_mirror [SUFFIX]: where this machine's apt gets Debian, or with -security its updates.
debian_mirror() {
  local release
  release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # Other vendors' repositories use Debian's release names too. Only fetched lists tell them apart.
  # shellcheck disable=SC2016  # apt fills these in
  {
    apt-get indextargets --format '$(REPO_URI)' "Origin: Debian" "Codename: $release${1:-}"
    apt-get indextargets --format '$(REPO_URI)' --no-release-info "Release: $release${1:-}"
  } | grep -v '^cdrom:' | sed -n 1p | grep . && return
  echo "apt has no source for $release${1:-}; add one to /etc/apt/sources.list" >&2
  return 1
}

# install_missing PACKAGE...
install_missing() {
  local package missing=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: install the like of these yourself: $*" >&2
    return
  fi
  for package in "$@"; do
    if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
      missing+=("$package")
    fi
  done
  if [ ${#missing[@]} -gt 0 ]; then
    say "Installing ${missing[*]}"
    update_package_lists
    root_apt install -y --no-install-recommends "${missing[@]}" >/dev/null
  fi
}

# install_packages LIST...: installs what is missing of tools/packages/LIST.txt.
install_packages() {
  local packages
  mapfile -t packages < <(listed "$@")
  install_missing "${packages[@]}"
}

# unpack_tool PACKAGE PROGRAM: puts PROGRAM on PATH without installing PACKAGE, whose service would
# then run on this machine. A later Debian may give the program a package of its own.
unpack_tool() {
  local package
  for package in "$1" "$2"; do
    command -v "$2" >/dev/null && return
    say "Unpacking $package for $2"
    update_package_lists
    mkdir -p build/tools
    (cd build/tools && quietly apt-get download -qq "$package" && dpkg-deb -x "$package"_*.deb .)
    rm build/tools/"$package"_*.deb
  done
  command -v "$2" >/dev/null
}

# quietly COMMAND...: shows the end of the command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) && return
  tail -n 60 <<<"$output" | cut -c 1-300 >&2
  echo "$1 failed" >&2
  return 1
}

# configure FOLDER [CMAKE ARGUMENT...]
configure() {
  local folder=$1 generator=(-G Ninja)
  shift
  # A folder that plain cmake has made keeps its generator.
  if [ -f "$folder/CMakeCache.txt" ]; then generator=(); fi
  cmake -B "$folder" "${generator[@]}" --log-level=WARNING -DLEASEHOLD_WERROR=ON \
    -DLEASEHOLD_UNITY=ON -DCMAKE_{C,CXX}_COMPILER_LAUNCHER=ccache "$@" >/dev/null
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
