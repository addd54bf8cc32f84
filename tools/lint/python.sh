# shellcheck shell=bash
# The Python binding, as its oldest Python sees it on each system.
say "The Python binding"
"$PYTHON" -m flake8 client/bindings/python
for python_platform in linux win32; do
  "$PYTHON" -m mypy --strict --python-version 3.9 --platform "$python_platform" \
    --cache-dir ".mypy_cache/$python_platform" client/bindings/python/leasehold
done
