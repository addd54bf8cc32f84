# shellcheck shell=bash
# bash pack.sh NATIVES OUT NAME VERSION COPYRIGHT_FILE: leaves an npm tarball in OUT.
set -euo pipefail

: "${5:?usage: pack.sh NATIVES OUT NAME VERSION COPYRIGHT_FILE}"
natives=$1 out=$2 name=$3 copyright=$5
sources=$(dirname "$0")

# npm_version VERSION: Debian's form to SemVer's, which has exactly three numbers. What follows a ~
# is a pre-release, whose numbers stand alone so that rc10 follows rc9. Anything else is a build.
npm_version() {
  local numbers rest label mark=+
  [[ $1 =~ ^([0-9]+(\.[0-9]+){0,2})(.*)$ ]]
  IFS=. read -ra numbers <<<"${BASH_REMATCH[1]}.0.0"
  rest=${BASH_REMATCH[3]}
  if [[ $rest = *'~'* ]]; then mark=-; fi
  label=$(grep -oE '[A-Za-z]+|[0-9]+' <<<"$rest" | sed -E 's/^0+([0-9])/\1/' | paste -sd . || true)
  echo "$((10#${numbers[0]})).$((10#${numbers[1]})).$((10#${numbers[2]}))${label:+$mark$label}"
}

version=$(npm_version "$4")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
package=$work/package

mkdir -p "$package/lib" "$out"
cp "$sources"/index.{js,d.ts} "$package"
cp "$sources"/lib/*.js "$package/lib"
cp "$copyright" "$package/LICENSE"
jq --arg name "$name" --arg version "$version" '.name = $name | .version = $version' \
  "$sources/package.json" >"$package/package.json"
for library in linux-{x86_64,aarch64}/"lib$name.so.1" "windows-x86_64/$name.dll"; do
  platform=${library%/*}
  mkdir -p "$package/native/$platform"
  cp "$natives/$library" "$natives/$platform"/{third-party-notices,sbom.cdx.json} \
    "$package/native/$platform"
done

(cd "$work" && find package -type f | LC_ALL=C sort) |
  tar -c -C "$work" --files-from - --format ustar --owner 0 --group 0 --numeric-owner --mode 644 \
    --mtime "@${SOURCE_DATE_EPOCH:-$(date +%s)}" | gzip -n >"$out/$name-$version.tgz"
