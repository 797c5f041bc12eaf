#!/bin/bash
# Builds static release archives and their checksums in dist/.
#
# Usage: scripts/release.sh [VERSION [OS/ARCH]...]
# The version defaults to git's description, and the targets to all six.
set -euo pipefail
cd "$(dirname "$0")/.."

version=${1:-$(git describe --tags --always --dirty)}
targets=("${@:2}")
if ((${#targets[@]} == 0)); then targets=({linux,darwin,windows}/{amd64,arm64}); fi
mkdir -p dist
dist=$PWD/dist
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# notices prints the licences of the code that the binary links.
notices() {
  {
    echo "Go $(go env GOROOT)"
    go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/perm-batch | sort -u
  } | while read -r module folder; do
    for file in "$folder"/{LICENSE,LICENCE,License,COPYING,NOTICE}*; do
      if [[ -f $file ]]; then printf '\n==== %s: %s ====\n\n%s\n' "$module" "${file##*/}" "$(cat "$file")"; fi
    done
  done
}

archives=()
for target in "${targets[@]}"; do
  export CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/}
  name=perm-batch-$version-$GOOS-$GOARCH
  mkdir "$stage/$name"
  go build -trimpath -ldflags "-s -w -X github.com/permopt/permopt/internal/system/release.name=$version" -o "$stage/$name/" ./cmd/perm-batch
  cp -R LICENSE README.md docs examples schemas deploy "$stage/$name/"
  notices >"$stage/$name/THIRD-PARTY-LICENSES"
  if [[ $GOOS == windows ]]; then
    archives+=("$name.zip")
    rm -f "$dist/$name.zip"
    (cd "$stage" && zip -qr "$dist/$name.zip" "$name")
  else
    archives+=("$name.tar.gz")
    tar -C "$stage" -czf "$dist/$name.tar.gz" "$name"
  fi
done

cd "$dist"
if command -v sha256sum >/dev/null; then sha256sum "${archives[@]}"; else shasum -a 256 "${archives[@]}"; fi | tee SHA256SUMS
