# shellcheck shell=bash
# What the suites that run under sanitizers share.

# An allocator that returns memory reads the clock, and libfaketime allocates when it is first asked.
export ASAN_OPTIONS=allocator_release_to_os_interval_ms=-1
export TSAN_OPTIONS=$ASAN_OPTIONS:halt_on_error=1

# build_sanitized FOLDER FLAGS TARGET...: unoptimised and in unity files, which is quick to compile.
build_sanitized() {
  local folder=$1 flags=$2
  shift 2
  install_packages sanitizers
  configure "$folder" -DCMAKE_BUILD_TYPE=Sanitized -DCMAKE_C_COMPILER=clang-16 \
    -DCMAKE_CXX_COMPILER=clang++-16 -DCMAKE_CXX_FLAGS="$flags -gline-tables-only" \
    -DCMAKE_{EXE,SHARED}_LINKER_FLAGS=-fuse-ld=lld-16 \
    -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DLEASEHOLD_MERGE_PARTS=ON \
    -DLEASEHOLD_WERROR=OFF
  compile "$folder" "$@"
}

# The fuzzers and the tests share one build.
build_with_asan() {
  build_sanitized build-asan \
    '-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all' "$@"
}
