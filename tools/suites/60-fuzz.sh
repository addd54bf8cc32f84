# shellcheck shell=bash
# libFuzzer on each of our parsers: 5,000 seeded inputs, or with --long five minutes of new ones.
source tools/sanitizers.sh

run_suite() {
  local source name corpus limits=(-seed=1 -runs=5000)
  if [ "${1:-}" = --long ]; then limits=(-max_total_time="${2:-300}"); fi
  build_with_asan fuzzers
  for source in tests/fuzz/*_fuzzer.cpp; do
    name=$(basename "$source" _fuzzer.cpp)
    corpus=build-asan/fuzz/corpus/$name
    if [ "${1:-}" != --long ]; then rm -rf "$corpus"; fi
    mkdir -p "$corpus"
    if ! "build-asan/fuzz/${name}_fuzzer" "${limits[@]}" -max_len=2048 -timeout=25 \
      -artifact_prefix="$corpus-" "$corpus" "tests/fuzz/seeds/$name" 2>"$corpus.log"; then
      tail -n 60 "$corpus.log"
      return 1
    fi
    echo "$name: $(tail -n 1 "$corpus.log")"
  done
}
