# shellcheck shell=bash
# Builds the releases in tools/releases.txt from git history. Source it after tools/common.sh.
# A release's source goes to build/released/SHORT_HASH/, unpatched, and is built in build/ there.

# unpack_release COMMIT FOLDER
unpack_release() {
  local commit=$1 folder=$2
  if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
    echo "The released commit $commit is not in this checkout's history." >&2
    echo "In a shallow clone, run 'git fetch --unshallow'. Without .git, use a clone." >&2
    return 1
  fi
  # The folder appears whole or not at all, so an interrupted run leaves nothing to mistrust.
  rm -rf "$folder.part"
  mkdir -p "$folder.part"
  git archive "$commit" | tar -x -C "$folder.part"
  mv "$folder.part" "$folder"
}

# write_lenient_launcher FILE
# ccache hashes -Werror, so only with it does this build share files with today's, and with the
# release's own ./dev package. But later libraries may warn of code that can no longer be mended. So
# a file that fails is compiled again without it.
write_lenient_launcher() {
  cat >"$1" <<'SCRIPT'
#!/bin/sh
ccache "$@" 2>/dev/null || exec ccache "$@" -Wno-error
SCRIPT
  chmod +x "$1"
}

# build_release COMMIT GCC_VERSION
build_release() {
  local commit=$1 folder=$PWD/build/released/${1:0:7} launcher=$PWD/build/released/compile
  local compiler=c++
  if [ -f "$folder/build/complete" ]; then return; fi
  say "Building the release ${commit:0:7}"
  if [ ! -d "$folder" ]; then unpack_release "$commit" "$folder"; fi
  if [ "$(c++ -dumpversion)" != "$2" ]; then
    compiler=g++-$2
    install_missing "$compiler"
  fi
  write_lenient_launcher "$launcher"
  CCACHE_BASEDIR=$folder configure "$folder/build" -S "$folder" \
    -DCMAKE_CXX_COMPILER="$compiler" -DCMAKE_CXX_COMPILER_LAUNCHER="$launcher"
  CCACHE_BASEDIR=$folder compile "$folder/build"
  touch "$folder/build/complete"
}

build_releases() {
  local release releases
  mapfile -t releases < <(awk 'NF && !/^#/' tools/releases.txt)
  for release in "${releases[@]}"; do
    build_release "${release% *}" "${release#* }"
  done
}
