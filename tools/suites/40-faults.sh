# shellcheck shell=bash
# Kills, disk faults, a soak, and a cluster in network namespaces. --long is the long form.
run_suite() {
  unpack_tool etcd-server etcd
  compile build disk_faults
  run_pytest tests/faults -rPfEs --show-capture=stdout "$@"
}
