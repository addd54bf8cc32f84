# shellcheck shell=bash disable=SC2154  # tools/package.sh sets the variables
# The package formats. Each lays out the same compiled programs in its own way.

# fill FILE: replaces the words between at signs.
fill() {
  local text
  text=$(<"$1")
  text=${text//@NAME@/"${option[name]}"}
  text=${text//@VERSION@/"${option[version]}"}
  text=${text//@LICENSE@/"${option[license]}"}
  text=${text//@DATE@/$(date -u -R -d "@$SOURCE_DATE_EPOCH")}
  text=${text//@DAY@/$(LC_ALL=C date -u -d "@$SOURCE_DATE_EPOCH" '+%a %b %d %Y')}
  text=${text//@MAINTAINER@/"${option[maintainer]}"}
  printf '%s\n' "$text" >"$1"
}

build_deb() {
  local script name=${option[name]} debian=$work/deb/debian
  build_daemons /lib/systemd/system
  build_client x86_64 lib/x86_64-linux-gnu
  mkdir "$work/deb"
  cp -r packaging/debian "$work/deb/"
  cp -r client/examples "$work/deb/"
  cp "$tree/packaging/vendor/copyright" "$debian/"
  fill "$debian/control"
  fill "$debian/changelog"
  for script in postinst postrm; do
    fill "$debian/service.$script"
    sed "s/@SERVICE@/$name/g; s/@CONFIG@/$name/g" "$debian/service.$script" >"$debian/$name.$script"
    sed "s/@SERVICE@/$name-cloud/g; s/@CONFIG@/cloud/g" "$debian/service.$script" \
      >"$debian/$name-cloud.$script"
    fill "$debian/client.$script"
    mv "$debian/client.$script" "$debian/$name-seat.$script"
  done
  quietly env -C "$work/deb" NAME="$name" PROGRAMS="$programs" CLIENT="$clients-x86_64" \
    dpkg-buildpackage --build=binary --no-sign --no-pre-clean
  mv "$work"/*.deb "$work/packages/"
}

# pack ARCHIVE FOLDER: of a folder in $work, with nothing of who made it or when.
pack() {
  chmod -R u+w,go=rX "$work/$2"
  tar -c -z -f "$1" --sort=name --owner=0 --group=0 --mtime="@$SOURCE_DATE_EPOCH" -C "$work" "$2"
}

# Leaves $tree.tar.gz. Only the project's own folders go in, and no key or database that may lie
# among them.
make_source_archive() {
  tar -c --exclude='*.pem' --exclude='*.db*' --exclude=__pycache__ --exclude=node_modules \
    CMakeLists.txt client cmake common daemon docs packaging systemd web | tar -x -C "$tree"
  cp -r "$inputs/bundled" "$tree/"
  pack "$tree.tar.gz" "${tree##*/}"
}

# Debian's rpm knows nothing of Debian's packages, hence --nodeps. The payload and its digests are
# ones that RHEL 9 takes, in FIPS mode too.
build_rpm() {
  local spec=$work/${option[name]}.spec
  build_daemons /usr/lib/systemd/system
  build_client x86_64 lib64
  make_source_archive
  cp packaging/rpm/leasehold.spec "$spec"
  fill "$spec"
  quietly rpmbuild -ba --nodeps --define "programs $programs" --define "client $clients-x86_64" \
    --define "_topdir $work/rpm" --define "_sourcedir $work" \
    --define "_dbpath $work/rpm/database" --define "packager ${option[maintainer]}" \
    --define "_binary_payload w9.gzdio" --define "_binary_filedigest_algorithm 8" \
    --define "_source_payload w1.gzdio" --define "_source_filedigest_algorithm 8" "$spec"
  mv "$work"/rpm/RPMS/*/*.rpm "$work"/rpm/SRPMS/*.rpm "$work/packages/"
}
