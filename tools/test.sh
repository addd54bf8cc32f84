# shellcheck shell=bash
# Each file in tools/suites/ is a suite, and defines run_suite. They run in the order of their names.
source tools/common.sh

suites=()
for file in tools/suites/*.sh; do
  name=$(basename "$file" .sh)
  suites+=("${name#*-}")
done

if [ "${1:-}" = --help ]; then
  echo "Usage: ./dev test [SUITE [ARGUMENT...]]"
  echo "Suites: ${suites[*]}. Arguments go to the suite's runner, such as -k NAME to pytest."
  exit
fi
if [ $# -gt 0 ]; then
  suites=("$1")
  shift
fi

# run_pytest FOLDER [ARGUMENT...]
run_pytest() {
  "$PYTHON" -m pytest -q -p no:cacheprovider --numprocesses "$(($(nproc) * 2))" "$@"
}

build_programs
install_packages test
for suite in "${suites[@]}"; do
  files=(tools/suites/*-"$suite".sh)
  if [ ! -f "${files[0]}" ]; then
    echo "There is no suite '$suite'; see ./dev test --help." >&2
    exit 2
  fi
  say "Testing: $suite"
  # shellcheck source=/dev/null
  source "${files[0]}"
  run_suite "$@"
done
