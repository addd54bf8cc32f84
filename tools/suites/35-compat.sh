# shellcheck shell=bash
# Today's programs beside, and after, those of each release in tools/releases.txt.
source tools/releases.sh

run_suite() {
  unpack_tool etcd-server etcd
  build_releases
  # Tests that share a costly fixture are in one group, which one worker runs.
  run_pytest tests/compat --dist loadgroup "$@"
}
