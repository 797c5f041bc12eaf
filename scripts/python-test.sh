#!/bin/bash
# Checks the Python code: flake8 on all of it, mypy on the package, and the package's tests, which also install it.
#
# Usage: scripts/python-test.sh [PYTEST ARGUMENT]...
# `.ci/run python` installs what it needs on Debian. PYTHON names another interpreter than Debian's.
set -euo pipefail
cd "$(dirname "$0")/.."

python=${PYTHON:-/usr/bin/python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PYTHONDONTWRITEBYTECODE=1

"$python" -m flake8 .
"$python" -m mypy --cache-dir "$scratch/mypy"
CGO_ENABLED=0 go build -o "$scratch/" ./cmd/perm-batch
PERMOPT_BINARY=$scratch/perm-batch PYTHONPATH=$PWD/python "$python" -m pytest -p no:cacheprovider -q -rsx "$@"
