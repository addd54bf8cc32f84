# shellcheck shell=bash
run_suite() {
  unpack_tool etcd-server etcd
  compile build unit_tests
  ctest --test-dir build --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
}
