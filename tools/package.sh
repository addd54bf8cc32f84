# shellcheck shell=bash
# Packs the checkout and the vendor's settings into a source archive, and builds both formats from
# that in a scratch folder, so that nothing of a vendor's reaches build/bin/.
source tools/common.sh
umask 022

usage() {
  cat <<'TEXT'
Usage: ./dev package [OPTION...]

  --vendor-root FILE    build in this vendor-root.pem; the programs then accept no other root
  --cloud-url URL       build in the vendor's address, so that 'leasehold pair' needs no --cloud
  --version VERSION     the version of the packages and programs, such as 2.1.0 or 2.1.0~rc1
  --maintainer TEXT     who answers for the packages, as 'Name <address>'
  --license NAME        the License field of the RPMs
  --license-file FILE   the copyright notice and terms that the packages carry
  --format deb|rpm      build only one format
  --out DIR             where to leave the packages (default build/packages, which is emptied)

Relative paths start at the top of the checkout. See docs/packaging.md.

Example:
  ./dev package --vendor-root ~/vendor-root.pem --cloud-url https://licenses.example.com
TEXT
}

refuse() {
  echo "./dev package: $*" >&2
  exit 2
}

declare -A option=(
  [vendor-root]="" [cloud-url]="" [format]="" [out]=""
  [version]=$(sed -n 's/^project(Leasehold VERSION \([^ ]*\).*/\1/p' CMakeLists.txt)
  [maintainer]="Local build <root@localhost>"
  [license]=Unspecified
  [license-file]=packaging/copyright
)

read_options() {
  local name
  while [ $# -gt 0 ]; do
    case "$1" in
      --help | -h) usage && exit ;;
      --?*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" ;;
    esac
    name=${1#--}
    if [[ $1 != --?* || -z ${option[$name]+known} ]]; then
      refuse "there is no option '$1'; see ./dev package --help"
    fi
    [ -n "${2:-}" ] || refuse "$1 needs a value"
    option[$name]=$2
    shift 2
  done
}

# expect NAME PATTERN WHAT: the option, if it is set, must match.
expect() {
  [[ -z ${option[$1]} || ${option[$1]} =~ ^($2)$ ]] || refuse "--$1 must be $3"
}

check_options() {
  local name url_part='[A-Za-z0-9._~%/:-]'
  expect format 'deb|rpm' "deb or rpm"
  expect version '[0-9][0-9A-Za-z.+~]*' "a digit followed by letters, digits, '.', '+' or '~'"
  expect maintainer '[^<>%,[:cntrl:]]+ <[^<>%@[:space:]]+@[^<>%@[:space:]]+>' \
    "'Name <address>', without a comma or a percent sign"
  expect license '[A-Za-z0-9 .+()-]+' "a name such as LicenseRef-Proprietary"
  expect cloud-url "https://[A-Za-z0-9]$url_part*|http://(localhost|127\.0\.0\.1)([:/]$url_part*)?" \
    "https://HOST[:PORT][/PATH]; plain HTTP would show license keys to the network"
  for name in vendor-root license-file; do
    if [[ -n ${option[$name]} && ! (-f ${option[$name]} && -r ${option[$name]}) ]]; then
      refuse "--$name: cannot read the file ${option[$name]}"
    fi
  done
}

# Prints the root in canonical form. A key that was damaged on its way would otherwise show only
# when a customer's daemon failed to start.
public_root() {
  local file=${option[vendor-root]} text
  # Dropping all but ASCII undoes byte-order marks and UTF-16.
  text=$(tr '\r' '\n' <"$file" | tr -cd '\n -~' | sed 's/^[ >]*//; s/ *$//; /^$/d')
  if [[ $text == *"PRIVATE KEY"* ]]; then
    refuse "$file is a private key, which must never be shipped; give vendor-root.pem"
  fi
  openssl pkey -pubin <<<"$text" 2>/dev/null ||
    refuse "$file holds no public key; give the vendor-root.pem that 'leasehold-cloud init' wrote"
}

# fill FILE: replaces the words between at signs.
fill() {
  local text
  text=$(<"$1")
  text=${text//@VERSION@/"${option[version]}"}
  text=${text//@LICENSE@/"${option[license]}"}
  text=${text//@MAINTAINER@/"${option[maintainer]}"}
  text=${text//@DATE@/$(date -u -R -d "@$SOURCE_DATE_EPOCH")}
  text=${text//@DAY@/$(LC_ALL=C date -u -d "@$SOURCE_DATE_EPOCH" '+%a %b %d %Y')}
  printf '%s\n' "$text" >"$1"
}

# These libraries are compiled into the programs, and their licenses ask for their notices.
third_party_notices() {
  local package
  for package in libasio-dev libcli11-dev libsqlitecpp-dev nlohmann-json3-dev; do
    printf '\n==== %s ====\n\n' "$package"
    cat "/usr/share/doc/$package/copyright"
  done
}

# Leaves $tree, and the archive of it. Only the project's own folders go in, and no key or database
# that may lie among them.
make_source() {
  local vendor=$tree/packaging/vendor root=""
  mkdir -p "$vendor"
  tar -c --exclude='*.pem' --exclude='*.db*' --exclude=__pycache__ --exclude=node_modules \
    CMakeLists.txt client cmake common daemon docs packaging systemd web | tar -x -C "$tree"
  chmod -R u+w,go=rX "$tree"
  cat -- "${option[license-file]}" >"$vendor/copyright"
  third_party_notices >"$vendor/third-party-notices"
  if [ -n "${option[vendor-root]}" ]; then
    public_root >"$vendor/vendor-root.pem"
    root="\${CMAKE_CURRENT_LIST_DIR}/vendor-root.pem"
  fi
  cat >"$vendor/settings.cmake" <<TEXT
set(LEASEHOLD_VERSION "${option[version]}" CACHE STRING "")
set(LEASEHOLD_VENDOR_ROOT "$root" CACHE FILEPATH "")
set(LEASEHOLD_CLOUD_URL "${option[cloud-url]}" CACHE STRING "")
TEXT
  fill "$tree/packaging/debian/control"
  fill "$tree/packaging/debian/changelog"
  fill "$tree/packaging/rpm/leasehold.spec"
  tar -c -z -f "$tree.tar.gz" --sort=name --owner=0 --group=0 -C "$work" "${tree##*/}"
}

# The packaging tools set their own locale and home folder, and ccache would then find nothing that
# ./dev build compiled. This puts the caller's back.
make_launcher() {
  local name
  {
    echo '#!/usr/bin/env bash'
    for name in HOME XDG_{CACHE,CONFIG}_HOME XDG_RUNTIME_DIR LANG LC_{ALL,CTYPE,MESSAGES}; do
      if [ -v "$name" ]; then echo "export $name=${!name@Q}"; else echo "unset $name"; fi
    done
    echo 'exec ccache "$@"'
  } >"$work/launcher"
  chmod +x "$work/launcher"
}

# quietly COMMAND...: shows the end of the command's output only if it fails.
quietly() {
  "$@" >"$work/log" 2>&1 && return
  tail -n 60 "$work/log" | cut -c 1-300 >&2
  echo "./dev package: $1 failed" >&2
  exit 1
}

build_deb() (
  cd "$tree"
  cp -r packaging/debian debian
  cp packaging/vendor/copyright debian/copyright
  export CMAKE_OPTIONS=$cmake_options
  quietly dpkg-buildpackage --build=binary --no-sign --no-pre-clean
  mv "$work"/*.deb "$work/packages/"
)

# Debian's rpm knows nothing of Debian's packages, hence --nodeps. The release is marked with the
# system whose libraries the programs are linked to.
build_rpm() (
  cp "$tree"/systemd/*.sysusers "$work/"
  quietly rpmbuild -ba --nodeps --load "$tree/packaging/rpm/debian.macros" \
    --define "dist .deb$(grep -o -m 1 '^[0-9a-z]*' /etc/debian_version)" \
    --define "_topdir $work/rpm" --define "_sourcedir $work" \
    --define "_dbpath $work/rpm/database" --define "packager ${option[maintainer]}" \
    --define "cmake_options $cmake_options" "$tree/packaging/rpm/leasehold.spec"
  mv "$work"/rpm/RPMS/*/*.rpm "$work"/rpm/SRPMS/*.rpm "$work/packages/"
)

read_options "$@"
check_options
[ -f /etc/debian_version ] || refuse "this needs Debian; elsewhere, rebuild the source RPM"
install_packages build package

work=$(mktemp -d -t leasehold-package.XXXXXX)
trap 'rm -rf "$work"' EXIT
mkdir "$work/packages"
export CCACHE_BASEDIR=$work
tree=$work/leasehold-${option[version]}
# As ./dev build has them, so that ccache already holds every object but the vendor's settings.
cmake_options="-DLEASEHOLD_WERROR=ON -DCMAKE_CXX_COMPILER_LAUNCHER=$work/launcher"
export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}

make_source
make_launcher
for format in ${option[format]:-deb rpm}; do
  say "Building the .$format packages (minutes if nothing was compiled before)"
  "build_$format"
done

out=${option[out]:-build/packages}
mkdir -p -- "$out"
if [ -z "${option[out]}" ]; then rm -f "$out"/*.deb "$out"/*.rpm; fi
for package in "$work"/packages/*; do
  mv -- "$package" "$out/"
  echo "$out/${package##*/}"
done
