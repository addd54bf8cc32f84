# shellcheck shell=bash
# AddressSanitizer with UBSan: the unit tests and the seat routes, or with --long the e2e tests.
source tools/sanitizers.sh

run_suite() {
  local e2e=(tests/e2e/test_{seats,daemon}.py)
  if [ "${1:-}" = --long ]; then
    # The examples link the library with a plain compiler, which has no sanitizer's runtime.
    e2e=(tests/e2e --ignore tests/e2e/test_client_examples.py)
    shift
  fi
  unpack_e2e_tools
  build_with_asan all unit_tests
  ctest --test-dir build-asan --output-on-failure --no-tests=error --parallel "$(nproc)"
  TEST_BIN=build-asan/bin run_pytest "${e2e[@]}" "$@"
}
