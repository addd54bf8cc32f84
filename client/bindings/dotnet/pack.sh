# shellcheck shell=bash
# bash pack.sh NATIVES OUT NAME VERSION COPYRIGHT_FILE
# Leaves NAME.VERSION.nupkg in OUT.
set -euo pipefail
export LC_ALL=C.UTF-8 TZ=UTC
umask 022

here=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
natives=$1 out=$(realpath -m "$2") name=$3 copyright=$5
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/package

# A NuGet id cannot have two dashes in a row.
id=${name//--/-_}
# acme-licenses is AcmeLicenses, so that two vendors' types can be in one program.
namespace=$(sed -E 's/(^|-)([a-z])/\U\2/g; s/-/_/g' <<<"$name")
# To Windows, Leasehold.dll would be the native leasehold.dll.
assembly=$namespace.Client

# 2.1 becomes 2.1.0, and 2.1.0~rc1 2.1.0-rc1. Older NuGets need a label to start with a letter and
# to have no dot. They cannot read +build, which is in any case no part of a package's identity.
[[ ${4%%+*} =~ ^([0-9]+)(\.([0-9]+))?(\.([0-9]+))?(\.([0-9]+))?[.~]*(.*)$ ]]
numbers=()
for part in 1 3 5 7; do numbers+=($((10#${BASH_REMATCH[part]:-0}))); done
label=${BASH_REMATCH[8]//[.~]/-}
if [[ $label = [0-9]* ]]; then label=pre$label; fi
version=${numbers[0]}.${numbers[1]}.${numbers[2]}
if ((numbers[3] > 0)); then version+=.${numbers[3]}; fi
version+=${label:+-$label}

# Each part of an assembly's version has 16 bits.
assembly_version=
for number in "${numbers[@]}"; do
  assembly_version+=${assembly_version:+.}$((number < 65534 ? number : 65534))
done

# fill TEMPLATE FILE
fill() {
  mkdir -p "$(dirname "$2")"
  sed "s/@NAME@/$name/g; s/@ID@/$id/; s/@VERSION@/$version/; s/@ASSEMBLY@/$assembly/" \
    "$here/$1" >"$2"
}

mkdir -p "$out" "$work/src" "$root"/lib/{netstandard2.0,net462}
for file in "$here"/src/*.cs; do
  sed -E "s/^(namespace|using static) Leasehold/\1 $namespace/" "$file" |
    sed "s/ Library = \"leasehold\";/ Library = \"$name\";/" >"$work/src/${file##*/}"
done
cat >"$work/src/AssemblyInfo.cs" <<TEXT
[assembly: System.Reflection.AssemblyVersion("$assembly_version")]
[assembly: System.Reflection.AssemblyInformationalVersion("$4")]
TEXT
# Debian has no reference assembly for .NET Standard. This refers to mscorlib and System alone,
# which every runtime of .NET Standard 2.0 forwards to its own.
(cd "$work/src" && mcs -noconfig -r:System -target:library -optimize -deterministic -define:TRACE \
  -doc:"$assembly.xml" -out:"$assembly.dll" ./*.cs)
for framework in netstandard2.0 net462; do
  cp "$work/src/$assembly".{dll,xml} "$root/lib/$framework"
done
fill mono.config.in "$root/lib/net462/$assembly.dll.config"
for folder in build buildTransitive; do
  fill framework.targets.in "$root/$folder/net462/$id.targets"
done

# add_native PLATFORM FILE RID FILE_IN_PACKAGE. All that is in native/ is copied into apps.
add_native() {
  install -D "$natives/$1/$2" "$root/runtimes/$3/native/$4"
  install -D "$natives/$1/third-party-notices" "$root/licenses/$3/third-party-notices.txt"
  install -D "$natives/$1/sbom.cdx.json" "$root/licenses/$3/sbom.cdx.json"
}
add_native linux-x86_64 "lib$name.so.1" linux-x64 "lib$name.so"
add_native linux-aarch64 "lib$name.so.1" linux-arm64 "lib$name.so"
add_native windows-x86_64 "$name.dll" win-x64 "$name.dll"

cp "$copyright" "$root/LICENSE.txt"
fill package.nuspec.in "$root/$id.nuspec"
fill relationships.xml.in "$root/_rels/.rels"
fill content-types.xml "$root/[Content_Types].xml"

# Zip has no dates before 1980.
time=${SOURCE_DATE_EPOCH:-$(date +%s)}
find "$root" -type f -exec chmod 644 {} + \
  -exec touch -d "@$((time > 315532800 ? time : 315532800))" {} +
rm -f "$out/$id.$version.nupkg"
(cd "$root" && find . -type f -printf '%P\n' | sort | zip -q -X -nw -@ "$out/$id.$version.nupkg")
