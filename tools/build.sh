# shellcheck shell=bash
source tools/common.sh
build_programs
