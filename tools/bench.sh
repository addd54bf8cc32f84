# shellcheck shell=bash
source tools/common.sh
build_programs
install_packages test bench
unpack_tool etcd-server etcd
ulimit -n "$(ulimit -Hn)"
# On the checkout's disk: a temporary folder may be in memory, where a sync costs nothing.
PYTHONPATH=tests exec "$PYTHON" -m bench --folder build/bench "$@"
