# shellcheck shell=bash
# Compiles the programs once, for every supported system, and wraps them in each format. They are
# built in build/portable/, so that nothing of a vendor's reaches build/bin/.
source tools/common.sh
source tools/package/options.sh
source tools/package/inputs.sh
source tools/package/formats.sh
source tools/package/client.sh
source tools/package/signing.sh
umask 022

programs=$PWD/build/portable/programs
clients=$PWD/build/portable/client # with -ARCHITECTURE after it

# Leaves in $tree/packaging/vendor/ all that sets this vendor's build apart.
write_vendor_settings() {
  local vendor=$tree/packaging/vendor root=""
  mkdir -p "$vendor"
  cat -- "${option[license-file]}" >"$vendor/copyright"
  if [ -n "${option[vendor-root]}" ]; then
    public_root >"$vendor/vendor-root.pem"
    root="\${CMAKE_CURRENT_LIST_DIR}/vendor-root.pem"
  fi
  cat >"$vendor/settings.cmake" <<TEXT
set(LEASEHOLD_NAME "${option[name]}" CACHE STRING "" FORCE)
set(LEASEHOLD_PORT "${option[port]}" CACHE STRING "" FORCE)
set(LEASEHOLD_VERSION "${option[version]}" CACHE STRING "" FORCE)
set(LEASEHOLD_VENDOR_ROOT "$root" CACHE FILEPATH "" FORCE)
set(LEASEHOLD_CLOUD_URL "${option[cloud-url]}" CACHE STRING "" FORCE)
TEXT
}

# build_portable FOLDER [CMAKE ARGUMENT...]: the folder is kept, so that other settings take seconds.
# The compiler's flags are the project's own, whatever the environment says.
build_portable() (
  unset CFLAGS CXXFLAGS CPPFLAGS LDFLAGS
  quietly configure "$@" -C "$tree/packaging/vendor/settings.cmake" \
    -DLEASEHOLD_BUNDLED="$inputs/bundled" -DCMAKE_INSTALL_PREFIX=/usr
  quietly compile "$1"
)

# build_daemons UNIT_FOLDER
build_daemons() {
  build_portable "$programs" --toolchain "$PWD/cmake/bundled/sysroot.cmake" \
    -DLEASEHOLD_SYSROOT="$inputs/sysroot" -DLEASEHOLD_CLIENT=OFF -DLEASEHOLD_UNIT_DIR="$1"
}

# build_client ARCHITECTURE LIBRARY_FOLDER
build_client() {
  build_portable "$clients-$1" --toolchain "$PWD/cmake/bundled/client_sysroot.cmake" \
    -DLEASEHOLD_SYSROOT="$inputs/client-$1" -DLEASEHOLD_ARCHITECTURE="$1" -DLEASEHOLD_DAEMONS=OFF \
    -DCMAKE_INSTALL_LIBDIR="$2"
}

build_windows_client() {
  install_packages package-windows
  build_portable "$clients-windows" --toolchain "$PWD/cmake/bundled/windows.cmake" \
    -DLEASEHOLD_DAEMONS=OFF -DCMAKE_INSTALL_LIBDIR=lib
}

# Moves the packages to their folder, and prints their paths. The checksums cover all in the folder.
deliver() {
  local file out=${option[out]:-build/packages}
  mkdir -p -- "$out"
  if [ -z "${option[out]}" ]; then rm -f "$out"/{*.{deb,rpm,tar.gz,zip,whl,tgz,jar,pom,nupkg,asc},SHA256SUMS}; fi
  write_checksums "$out"
  for file in "$work"/packages/*; do
    # A signature from an earlier build would not match. Its successor, if any, is moved next.
    rm -f -- "$out/${file##*/}.asc"
    mv -- "$file" "$out/"
    echo "$out/${file##*/}"
  done
}

read_options "$@"
check_options
[[ $PWD != *[[:space:]]* ]] || refuse "SQLite cannot be built in a path with a space: $PWD"
[ -f /etc/debian_version ] || refuse "this needs Debian; elsewhere, rebuild the source RPM"
install_packages package

work=$(mktemp -d -t leasehold-package.XXXXXX)
trap 'forget_signing_key; rm -rf "$work"' EXIT
mkdir "$work/packages"
tree=$work/${option[name]}-${option[version]}
export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
write_vendor_settings
choose_signing_key

# Two runs at once would package each other's settings.
mkdir -p build/portable
exec {lock}>build/portable/lock
flock "$lock"

prepare_inputs
for format in ${option[format]//,/ }; do
  say "Building the $format packages (minutes, the first time)"
  "build_$format"
done
sign_packages
deliver
