# shellcheck shell=bash
run_suite() {
  unpack_e2e_tools
  run_pytest tests/e2e "$@"
}
