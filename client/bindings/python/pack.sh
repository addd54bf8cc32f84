# shellcheck shell=bash
# bash pack.sh NATIVES OUT NAME VERSION COPYRIGHT_FILE: leaves a wheel for each platform in OUT.
set -euo pipefail

: "${5:?usage: pack.sh NATIVES OUT NAME VERSION COPYRIGHT_FILE}"
mkdir -p "$2"
"${PYTHON:-/usr/bin/python3}" -B "$(dirname "$0")/make_wheels.py" "$@"
