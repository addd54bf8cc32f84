# shellcheck shell=bash
# Builds the packages, reads them, and then lives with them in a container that runs systemd.

# Prints why this machine cannot boot a container, or nothing if it can.
obstacle_to_booting() {
  if [ "$(id -u)" != 0 ]; then
    echo "it needs root: sudo ./dev test package"
  elif ! command -v systemd-nspawn >/dev/null || ! command -v debootstrap >/dev/null; then
    echo "systemd-nspawn or debootstrap is missing"
  elif ! unshare --mount --pid --net --fork --mount-proc true 2>/dev/null; then
    echo "this machine may not make namespaces, as inside an unprivileged container"
  fi
}

run_suite() {
  local obstacle
  install_packages package package-test
  obstacle=$(obstacle_to_booting)
  # One process: the tests share a container, and two cannot share this process's control group.
  if [ -z "$obstacle" ]; then
    run_pytest tests/package --numprocesses 0 "$@"
    return
  fi
  run_pytest tests/package --numprocesses 0 --ignore tests/package/test_services.py "$@"
  say "NOT RUN, NOT PASSED: installing the packages under systemd, because $obstacle"
  # Only a developer's run of every suite may go without it.
  # shellcheck disable=SC2154  # tools/test.sh sets it
  if [ "${CI:-}" = true ] || [ ${#suites[@]} = 1 ]; then exit 1; fi
}
