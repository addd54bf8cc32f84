# shellcheck shell=bash
# use_packaged_programs: builds the .debs, unpacks them, and points the tests at what they hold.
use_packaged_programs() {
  local deb folder=$PWD/build/packaged
  rm -rf "$folder"
  ./dev package --format deb --out "$folder/debs" >/dev/null
  for deb in "$folder"/debs/*.deb; do dpkg-deb --extract "$deb" "$folder"; done
  install -D -t "$folder/usr/tests" build/tests/client_app
  LD_LIBRARY_PATH=$(dirname "$folder"/usr/lib/*/libleasehold.so.1)
  export LD_LIBRARY_PATH TEST_BIN=$folder/usr/bin
}
