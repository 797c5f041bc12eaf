#!/bin/bash
# Fails if an exported Go name of the first release has gone or has changed incompatibly.
#
# Usage: scripts/apidiff.sh [COMMIT]   The default is the first release, which the clone's history must reach.
set -euo pipefail
cd "$(dirname "$0")/.."

base=${1:-25850f0}
apidiff_version=v0.0.0-20261211212107-2c960c75c82f
tools=${XDG_CACHE_HOME:-$HOME/.cache}/permopt-ci/apidiff-$apidiff_version
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

if ! git cat-file -e "$base^{commit}" 2>/dev/null; then
  echo "the commit $base is not in this clone; if it is shallow, run: git fetch --unshallow" >&2
  exit 2
fi
[[ -x $tools/apidiff ]] || GOBIN=$tools go install "golang.org/x/exp/cmd/apidiff@$apidiff_version"

# A commit's names never change, so they are kept for each version of Go.
old=$tools/$(git rev-parse "$base^{commit}")-$(go env GOVERSION).api
if [[ ! -s $old ]]; then
  git archive "$base" | tar -x -C "$scratch"
  (
    cd "$scratch"
    # apidiff compiles the whole module. Leave out what no importable package needs.
    rm -rf cmd bench
    export GOFLAGS="$(go env GOFLAGS) -trimpath"
    comm -23 <(go list -f '{{.Dir}}' ./... | sort) <(go list -deps -f '{{.Dir}}' $(go list ./... | grep -v '/internal/') | sort) |
      while read -r folder; do rm -f "$folder"/*.go; done
    "$tools/apidiff" -m -w "$scratch/old.api" "$(go list -m)"
  )
  mv "$scratch/old.api" "$old"
fi

"$tools/apidiff" -m -incompatible "$old" "$(go list -m)" >"$scratch/all" 2>"$scratch/messages" || {
  grep -v '^Ignoring internal package' "$scratch/messages" >&2 || true
  exit 2
}
# apidiff takes a type that moved behind an alias for another type. Such a change is dropped if nothing but
# these types' package differs, and batch/promise_test.go checks what they hold.
moved='Stop|Progress'
sed -E "s#$(go list -m)(/internal/engine)?\.($moved)#\2#g" "$scratch/all" |
  awk -v moved="$moved" '{ split($0, parts, /: changed from | to /) } !(parts[2] == parts[3] && parts[2] ~ moved)' >"$scratch/breaks"
if [[ -s $scratch/breaks ]]; then
  cat "$scratch/breaks"
  echo "these changes break programs that were written against $base" >&2
  exit 1
fi
echo "every exported name of $base is kept"
