# shellcheck shell=bash
# ThreadSanitizer on the concurrent tests. --long adds the cluster, syncing and the crowd.
source tools/sanitizers.sh

run_suite() {
  local e2e=(tests/e2e/test_seats.py)
  if [ "${1:-}" = --long ]; then
    e2e+=(tests/e2e/test_{daemon,sync,cluster}.py tests/faults/test_soak.py)
    shift
  fi
  unpack_tool etcd-server etcd
  build_sanitized build-tsan -fsanitize=thread leasehold leasehold-cloud common_tests site_tests
  build-tsan/tests/common_tests --gtest_brief=1 --gtest_filter='HttpFront.*'
  build-tsan/tests/site_tests --gtest_brief=1 --gtest_filter='Journals.*'
  TEST_BIN=build-tsan/bin run_pytest "${e2e[@]}" "$@"
}
