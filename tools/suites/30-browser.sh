# shellcheck shell=bash
run_suite() {
  install_packages browser
  # Each worker runs a browser of its own, which keeps a core busy.
  run_pytest tests/browser --numprocesses "$(nproc)" "$@"
}
