# shellcheck shell=bash
# AddressSanitizer with UBSan: the unit tests and the seat routes, or with --long every e2e test.
source tools/sanitizers.sh

run_suite() {
  local e2e=(tests/e2e/test_{seats,daemon}.py)
  if [ "${1:-}" = --long ]; then
    e2e=(tests/e2e)
    shift
  fi
  unpack_tool etcd-server etcd
  unpack_tool prometheus promtool
  build_with_asan all unit_tests
  ctest --test-dir build-asan --output-on-failure --no-tests=error --parallel "$(nproc)"
  TEST_BIN=build-asan/bin run_pytest "${e2e[@]}" "$@"
}
