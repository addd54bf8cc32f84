# shellcheck shell=bash
run_suite() {
  unpack_tool etcd-server etcd
  unpack_tool prometheus promtool
  run_pytest tests/e2e "$@"
}
