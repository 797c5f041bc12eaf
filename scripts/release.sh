#!/bin/bash
# Builds static release archives, Python wheels and their checksums in dist/.
#
# Usage: scripts/release.sh [VERSION [OS/ARCH]...]
# The version defaults to that in internal/system/release/VERSION, and the targets to all six.
# It needs zip, and a Python with pip, setuptools and wheel: python3, or the one that PYTHON names.
set -euo pipefail
cd "$(dirname "$0")/.."

version=${1:-v$(cat internal/system/release/VERSION)}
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

# wheel packs the binary and the notices of an archive's folder with the Python package, and prints the file's name.
wheel() {
  local source=$stage/source built
  rm -rf "$source" && mkdir -p "$source/python" "$source/docs" "$source/internal/system/release"
  cp internal/system/release/VERSION "$source/internal/system/release/"
  cp pyproject.toml setup.py LICENSE "$1/THIRD-PARTY-LICENSES" "$source/"
  cp docs/python.md "$source/docs/"
  cp -R python/permopt "$source/python/"
  PERMOPT_VERSION=$version PERMOPT_PREBUILT=$(echo "$1"/perm-batch*) "${PYTHON:-python3}" -m pip wheel \
    --quiet --no-deps --no-index --no-build-isolation --wheel-dir "$source/wheel" "$source" >&2 || return
  built=("$source"/wheel/*.whl)
  mv "${built[0]}" "$dist/" && echo "${built[0]##*/}"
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
  packed=$(wheel "$stage/$name")
  archives+=("$packed")
done

cd "$dist"
if command -v sha256sum >/dev/null; then sha256sum "${archives[@]}"; else shasum -a 256 "${archives[@]}"; fi | tee SHA256SUMS
