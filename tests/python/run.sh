#!/usr/bin/env bash
# Starts pytest for python_test.bzl. Paths are absolute, since tests start processes in other folders.
set -euo pipefail

export PYTHONPATH=$PWD/python
for root in $WHEEL_ROOTS; do
  PYTHONPATH+=:$PWD/${root%/ROOT}
done
export RULES_SPLINE_CATALOG=$PWD/splines:$PWD/python SPLINE_CACHE=$TEST_TMPDIR/cache
if [[ -n $PROGRAM ]]; then export RULES_SPLINE_PROGRAM=$PWD/$PROGRAM; fi
export PYTHONNOUSERSITE=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 PYTHONPYCACHEPREFIX=$TEST_TMPDIR/bytecode

exec /usr/bin/python3 -m pytest --rootdir=. -p no:cacheprovider --basetemp="$TEST_TMPDIR/pytest" --junitxml="$XML_OUTPUT_FILE" \
  -k "${TESTBRIDGE_TEST_ONLY:-}" "$@"
