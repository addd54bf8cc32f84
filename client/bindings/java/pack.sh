# shellcheck shell=bash
# bash pack.sh NATIVES OUT NAME VERSION COPYRIGHT_FILE
# Leaves NAME-VERSION.jar, its .pom and its -sources.jar in OUT.
set -euo pipefail
export LC_ALL=C.UTF-8 TZ=UTC
umask 022

here=$(dirname "${BASH_SOURCE[0]}")
natives=$1 out=$(realpath -m "$2") name=$3 copyright=$5
# Maven puts 2.1.0-rc1 before 2.1.0.
version=${4//\~/-}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Each vendor has its own Java package, so that two can be on one class path.
package=${name//-/_}
reserved=" abstract assert boolean break byte case catch char class const continue default do double
  else enum extends false final finally float for goto if implements import instanceof int interface
  java long native new null package private protected public return short static strictfp super
  switch synchronized this throw throws transient true try void volatile while "
if [[ $reserved =~ [[:space:]]${package}[[:space:]] ]]; then package+=_; fi

# archive FOLDER FILE: the same bytes for the same files. A jar's manifest must come first.
archive() {
  # Zip has no dates before 1980.
  local time=${SOURCE_DATE_EPOCH:-$(date +%s)}
  find "$1" -exec touch -d "@$((time > 315532800 ? time : 315532800))" {} +
  chmod -R u=rwX,go=rX "$1"
  rm -f "$2"
  (cd "$1" && {
    printf '%s\n' META-INF META-INF/MANIFEST.MF
    find . -mindepth 1 -printf '%P\n' | grep -vxE 'META-INF(/MANIFEST.MF)?' | sort
  } | zip -q -X -@ "$2")
}

mkdir -p "$out" "$work"/sources/{"$package",META-INF} "$work/jar/META-INF/maven/$name/$name"
for file in "$here"/src/leasehold/*.java; do
  sed "s/^package leasehold;/package $package;/; s/ NAME = \"leasehold\";/ NAME = \"$name\";/" \
    "$file" >"$work/sources/$package/${file##*/}"
done
javac --release 8 -Xlint:-options -g -encoding UTF-8 -cp /usr/share/java/jna.jar -d "$work/jar" \
  "$work/sources/$package"/*.java

for library in linux-{x86_64,aarch64}/"lib$name.so.1" "windows-x86_64/$name.dll"; do
  platform=${library%/*}
  install -D -m 644 -t "$work/jar/META-INF/native/$name/$platform" \
    "$natives/$library" "$natives/$platform"/{third-party-notices,sbom.cdx.json}
done

sed "s/@NAME@/$name/; s/@VERSION@/$version/" "$here/pom.xml.in" |
  tee "$work/jar/META-INF/maven/$name/$name/pom.xml" >"$out/$name-$version.pom"
printf '%s\n' "groupId=$name" "artifactId=$name" "version=$version" \
  >"$work/jar/META-INF/maven/$name/$name/pom.properties"
printf '%s\r\n' "Manifest-Version: 1.0" "" >"$work/sources/META-INF/MANIFEST.MF"
printf '%s\r\n' "Manifest-Version: 1.0" "Automatic-Module-Name: $package" \
  "Implementation-Title: $name" "Implementation-Version: $version" "" \
  >"$work/jar/META-INF/MANIFEST.MF"
for folder in jar sources; do cp "$copyright" "$work/$folder/META-INF/LICENSE"; done

archive "$work/jar" "$out/$name-$version.jar"
archive "$work/sources" "$out/$name-$version-sources.jar"
