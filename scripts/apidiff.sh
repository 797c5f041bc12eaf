#!/bin/bash
# Fails if an exported Go name of a release has gone or has changed incompatibly.
#
# Usage: scripts/apidiff.sh [COMMIT]...   The default is every release. The clone's history must reach them.
set -euo pipefail
cd "$(dirname "$0")/.."

releases=(25850f0 6003d8c)
(($# == 0)) || releases=("$@")
apidiff_version=v0.0.0-20261211212107-2c960c75c82f
tools=${XDG_CACHE_HOME:-$HOME/.cache}/permopt-ci/apidiff-$apidiff_version
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

module=$(go list -m)
[[ -x $tools/apidiff ]] || GOBIN=$tools go install "golang.org/x/exp/cmd/apidiff@$apidiff_version"

# write_names COMMIT FILE writes a commit's exported names.
write_names() (
  mkdir "$scratch/$1"
  git archive "$1" | tar -x -C "$scratch/$1"
  cd "$scratch/$1"
  # apidiff compiles the whole module. Leave out what no importable package needs.
  rm -rf cmd bench
  export GOFLAGS="$(go env GOFLAGS) -trimpath"
  comm -23 <(go list -f '{{.Dir}}' ./... | sort) <(go list -deps -f '{{.Dir}}' $(go list ./... | grep -v '/internal/') | sort) |
    while read -r folder; do rm -f "$folder"/*.go; done
  "$tools/apidiff" -m -w "$scratch/old.api" "$module"
  mv "$scratch/old.api" "$2"
)

"$tools/apidiff" -m -w "$scratch/new.api" "$module"
for release in "${releases[@]}"; do
  if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "the commit $release is not in this clone; if it is shallow, run: git fetch --unshallow" >&2
    exit 2
  fi
  # A commit's names never change, so they are kept for each version of Go.
  old=$tools/$(git rev-parse "$release^{commit}")-$(go env GOVERSION).api
  [[ -s $old ]] || write_names "$release" "$old"

  "$tools/apidiff" -m -incompatible "$old" "$scratch/new.api" >"$scratch/all" 2>"$scratch/messages" || {
    grep -v '^Ignoring internal package' "$scratch/messages" >&2 || true
    exit 2
  }
  # apidiff takes a type that moved behind an alias for another type. Such a change is dropped if nothing but
  # these types' package differs, and batch/promise_test.go checks what they hold.
  moved='Stop|Progress'
  sed -E "s#$module(/internal/engine|/solve)?\.($moved)#\2#g" "$scratch/all" |
    awk -v moved="$moved" '{ split($0, parts, /: changed from | to /) } !(parts[2] == parts[3] && parts[2] ~ moved)' >"$scratch/breaks"
  if [[ -s $scratch/breaks ]]; then
    cat "$scratch/breaks"
    echo "these changes break programs that were written against $release" >&2
    exit 1
  fi
  echo "every exported name of $release is kept"
done
