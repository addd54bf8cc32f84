# shellcheck shell=bash
# The client's tarballs inside other people's programs and systems, which needs root. --long makes
# 2,000 runs, and not 160, of each kind that exits, forks or unloads at a random moment.
run_suite() {
  install_packages package host-test
  run_pytest tests/hosts --numprocesses 0 "$@"
}
