# shellcheck shell=bash
# 200 seeded stories of wrong clocks, restores and lost messages; 10,000 with --long. The daemons'
# own logs go to build/simulation.log.
run_suite() {
  local each=200 parts=1 part failed=0 jobs=()
  if [ "${1:-}" = --long ]; then
    each=5000 parts=2
    shift
  fi
  compile build simulation
  : >build/simulation.log
  for ((part = 0; part < parts; part++)); do
    TEST_FIRST_SEED=${TEST_FIRST_SEED:-$((1 + part * each))} TEST_SEEDS=${TEST_SEEDS:-$each} \
      build/tests/simulation --gtest_brief=1 "$@" 2>>build/simulation.log &
    jobs+=($!)
  done
  for part in "${jobs[@]}"; do wait "$part" || failed=1; done
  return "$failed"
}
