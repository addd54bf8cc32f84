# shellcheck shell=bash
source tools/common.sh

story=license
keep=false
for argument in "$@"; do
  case "$argument" in
    --keep) keep=true ;;
    *)
      echo "Usage: ./dev demo [--keep]" >&2
      exit 2
      ;;
  esac
done

build_programs
source tools/demo/stage.sh
# shellcheck source=/dev/null
source "tools/demo/$story.sh"
cd "$stage" || exit
tell_story
if $keep; then
  keep_running
fi
