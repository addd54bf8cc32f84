# shellcheck shell=bash
say "Java"
(
  classes=$(mktemp -d)
  trap 'rm -rf "$classes"' EXIT
  files=(client/bindings/java/src/leasehold/*.java tests/bindings/drivers/*.java)
  quietly checkstyle -c client/bindings/java/checkstyle.xml "${files[@]}"
  # Later JDKs warn of release 8 itself, and Debian's jna.jar may name jars that are not installed.
  javac --release 8 -Xlint:all,-options,-path -Xdoclint:all,-missing -Werror -encoding UTF-8 \
    -cp /usr/share/java/jna.jar -d "$classes" "${files[@]}"
)
