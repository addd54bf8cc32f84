# shellcheck shell=bash
# Fetches what the packages are made from: a compiler with its system libraries (the sysroot), and
# the sources of the bundled libraries. Both are Debian 12's, whichever Debian this machine runs.
# The client has a sysroot of its own for each architecture, with an older glibc.
# It uses an apt of its own, which needs no root and changes nothing outside build/.

inputs=$PWD/build/portable/inputs
downloads=$PWD/build/portable/downloads
base_release=bookworm
client_architectures=(x86_64 aarch64)

base_apt() { own_apt "$downloads" "$@"; }

# download_binaries PACKAGE...: prints "PACKAGE FILE" for each.
download_binaries() {
  local files file
  files=$(cd / && base_apt apt-get download --print-uris "$@" | cut -d ' ' -f 2)
  (cd "$downloads" && base_apt apt-get download -qq "$@")
  for file in $files; do echo "${file%%_*} $file"; done
}

# download_source PACKAGE: prints "PACKAGE FILE". A mirror may list a source that it does not hold.
download_source() {
  local version
  for version in $(base_apt apt-cache showsrc --only-source "$1" | sed -n 's/^Version: //p' |
    sort --version-sort --reverse --unique); do
    if (cd "$downloads" &&
      base_apt apt-get source -qq --download-only --only-source "$1=$version" &>source.log); then
      echo "$1 ${1}_${version#*:}.dsc"
      return
    fi
    echo "WARNING: the mirror did not give the source of $1 $version. Trying an older one," \
      "which may lack security fixes." >&2
  done
  cat "$downloads/source.log" >&2
  return 1
}

# Gives each release and architecture that the client's sysroots take from an apt of its own.
update_client_apts() {
  local release architecture
  while read -r release architecture; do
    apt_architecture=$architecture update_own_apt "$downloads/$release-$architecture" "$release" deb ||
      return
  done < <(listed "${client_architectures[@]/#/client-}" | cut -d ' ' -f 1,2 | sort -u)
}

# download_sysroot LIST: prints "LIST FILE" for each of its packages.
download_sysroot() {
  local release architecture packages folder
  while read -r release architecture; do
    folder=$release-$architecture
    mapfile -t packages < <(listed "$1" | sed -n "s/^$release $architecture //p")
    downloads=$downloads/$folder apt_architecture=$architecture download_binaries "${packages[@]}" |
      sed "s|^[^ ]* |$1 $folder/|"
  done < <(listed "$1" | cut -d ' ' -f 1,2 | sort -u)
}

# Prints "PACKAGE FILE" for the newest version of everything.
download_inputs() {
  local source headers binaries architecture
  for architecture in "${client_architectures[@]}"; do download_sysroot "client-$architecture"; done
  mapfile -t binaries < <(listed sysroot)
  while read -r source headers; do
    if [ -n "$headers" ]; then binaries+=("$headers"); else download_source "$source"; fi
  done < <(listed bundled)
  download_binaries "${binaries[@]}"
}

# downloaded NAME...: the paths of the files of these packages or lists.
downloaded() {
  local name
  for name in "$@"; do
    awk -v name="$name" -v folder="$downloads" '$1 == name { print folder "/" $2 }' "$downloads/wanted"
  done
}

# unpack_sysroot FOLDER NAME...
unpack_sysroot() {
  local file link sysroot=$inputs/$1
  for file in $(downloaded "${@:2}"); do dpkg-deb -x "$file" "$sysroot"; done
  # An absolute link would lead out to this machine's libraries.
  find "$sysroot" -type l -lname '/*' | while read -r link; do
    ln -sfnr "$sysroot$(readlink "$link")" "$link"
  done
}

unpack_client_sysroot() {
  local sysroot=$inputs/client-$1 triplet=$1-linux-gnu
  unpack_sysroot "client-$1" "client-$1"
  dpkg-deb --field "$(downloaded "client-$1" | grep /libssl-dev_)" Version >"$sysroot/openssl-version"
  # A cross compiler looks for its assembler and linker beside itself.
  if [ -d "$sysroot/usr/$triplet" ]; then ln -s "/usr/$triplet/bin" "$sysroot/usr/$triplet/bin"; fi
}

# unpack_library SOURCE [HEADERS]: leaves its files, with debian/copyright and debian/version.
unpack_library() {
  local folder=$inputs/bundled/$1 file
  file=$(downloaded "${2:-$1}")
  if [ -n "${2:-}" ]; then
    dpkg-deb -x "$file" "$inputs/unpacked"
    install -D -m 644 "$inputs/unpacked/usr/share/doc/$2/copyright" "$folder/debian/copyright"
    mv "$inputs/unpacked/usr/include" "$folder/"
    rm -r "$inputs/unpacked"
    dpkg-deb --field "$file" Version >"$folder/debian/version"
  else
    # apt has checked the files against the archive's signature.
    quietly dpkg-source --no-check --no-copy -x "$file" "$folder"
    dpkg-parsechangelog -l "$folder/debian/changelog" -S Version >"$folder/debian/version"
    rm -rf "$folder"/{.pc,test,tests,testdata,doc,www,projects,sqlite3}
  fi
}

# SQLite's own tools join its sources into the one file that it recommends compiling.
amalgamate_sqlite() (
  cd "$inputs/bundled/sqlite3" || exit
  quietly ./configure --disable-tcl --disable-readline
  quietly make sqlite3.c
  find . -mindepth 1 -maxdepth 1 ! -name 'sqlite3.[ch]' ! -name LICENSE.md ! -name debian \
    -exec rm -r {} +
)

# Leaves the sysroots and bundled/ in $inputs, with Debian's security updates to date.
prepare_inputs() {
  local source headers architecture packages
  if update_own_apt "$downloads" "$base_release" deb deb-src && update_client_apts; then
    download_inputs >"$downloads/wanted.new"
    mv "$downloads/wanted.new" "$downloads/wanted"
  elif [ -f "$downloads/wanted" ]; then
    echo "WARNING: Debian's mirror cannot be reached. Using the libraries of the last build." >&2
  else
    refuse "the first build needs Debian's mirror, for the compiler and the libraries"
  fi
  if cmp -s "$downloads/wanted" "$inputs/made-from"; then return; fi

  say "Unpacking the compiler and the libraries"
  # Unpacked files keep their old dates, so a build folder would not see that they changed.
  rm -rf "$inputs" build/portable/{programs,client-*}
  mkdir -p "$inputs/bundled"
  mapfile -t packages < <(listed sysroot)
  unpack_sysroot sysroot "${packages[@]}"
  for architecture in "${client_architectures[@]}"; do unpack_client_sysroot "$architecture"; done
  while read -r source headers; do unpack_library "$source" "$headers"; done < <(listed bundled)
  amalgamate_sqlite
  cp "$downloads/wanted" "$inputs/made-from"
}
