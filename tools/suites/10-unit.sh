# shellcheck shell=bash
run_suite() {
  compile build unit_tests
  ctest --test-dir build --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
}
