# shellcheck shell=bash
say "C#"
(
  built=$(mktemp -d)
  trap 'rm -rf "$built"' EXIT
  binding=(client/bindings/dotnet/src/*.cs)
  drivers=(tests/bindings/drivers/*.cs)
  clang-format --dry-run --Werror --style=file:client/bindings/dotnet/.clang-format \
    "${binding[@]}" "${drivers[@]}"
  # With -doc, a public member that has no comment is a warning too.
  mcs -warn:4 -warnaserror -noconfig -r:System -target:library -doc:"$built/binding.xml" \
    -out:"$built/binding.dll" "${binding[@]}"
  mcs -warn:4 -warnaserror -r:"$built/binding.dll" -out:"$built/driver.exe" "${drivers[@]}"
)
