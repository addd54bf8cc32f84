# shellcheck shell=bash
# Fetches what the packages are made from: a compiler with its system libraries (the sysroot), and
# the sources of the bundled libraries. Both are Debian 12's, whichever Debian this machine runs.
# It uses an apt of its own, which needs no root and changes nothing outside build/.

inputs=$PWD/build/portable/inputs
downloads=$PWD/build/portable/downloads
base_release=bookworm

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

# Prints "PACKAGE FILE" for the newest version of everything.
download_inputs() {
  local source headers binaries
  mapfile -t binaries < <(listed sysroot)
  while read -r source headers; do
    if [ -n "$headers" ]; then binaries+=("$headers"); else download_source "$source"; fi
  done < <(listed bundled)
  download_binaries "${binaries[@]}"
}

# downloaded PACKAGE: the path of its file.
downloaded() {
  echo "$downloads/$(awk -v name="$1" '$1 == name { print $2 }' "$downloads/wanted")"
}

unpack_sysroot() {
  local package link sysroot=$inputs/sysroot
  for package in $(listed sysroot); do dpkg-deb -x "$(downloaded "$package")" "$sysroot"; done
  # An absolute link would lead out to this machine's libraries.
  find "$sysroot" -type l -lname '/*' | while read -r link; do
    ln -sfnr "$sysroot$(readlink "$link")" "$link"
  done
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

# Leaves $inputs/sysroot and $inputs/bundled, with Debian's security updates to date.
prepare_inputs() {
  local source headers
  if update_own_apt "$downloads" "$base_release" deb deb-src; then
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
  rm -rf "$inputs" build/portable/programs
  mkdir -p "$inputs/bundled"
  unpack_sysroot
  while read -r source headers; do unpack_library "$source" "$headers"; done < <(listed bundled)
  amalgamate_sqlite
  cp "$downloads/wanted" "$inputs/made-from"
}
