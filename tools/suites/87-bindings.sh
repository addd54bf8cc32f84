# shellcheck shell=bash
# One list of scenarios against C on Linux, C on Windows under Wine, and each language's package.
run_suite() {
  install_packages test-{windows,python,node,java,dotnet}
  rm -rf build/client-packages
  ./dev package --format tar,zip,python,node,java,dotnet --out build/client-packages >/dev/null
  for system in x86_64 windows; do compile "build/portable/client-$system" crypto_probe; done
  # Tests that share a language's installation are in one group, which one worker runs.
  run_pytest tests/bindings --dist loadgroup "$@"
}
