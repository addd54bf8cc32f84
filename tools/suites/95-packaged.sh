# shellcheck shell=bash
# The e2e tests again, on the programs and the library that come out of the .debs.
source tools/packaged.sh

run_suite() {
  use_packaged_programs
  # shellcheck source=tools/suites/20-e2e.sh
  source tools/suites/20-e2e.sh
  run_suite "$@"
}
