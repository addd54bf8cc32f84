# shellcheck shell=bash
# The demo checks each of its own steps.
run_suite() {
  ./dev demo >build/demo.txt
  echo "The demo told its story; see build/demo.txt."
}
