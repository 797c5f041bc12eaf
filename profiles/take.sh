#!/bin/bash
# Takes CPU and allocation profiles of large generated tai and sko runs, and prints where the time goes.
#
# Usage: profiles/take.sh [FOLDER] > profiles/top.txt   The binary and the profiles stay in FOLDER.
set -euo pipefail
cd "$(dirname "$0")/.."
out=${1:-$(mktemp -d)}
mkdir -p "$out"
go build -o "$out/perm-batch" ./cmd/perm-batch

for name in tai100a tai-b-like-150 sko-like-100 tai256c; do
  echo "{\"generate\": \"$name\"}"
done | "$out/perm-batch" solve - --time 4s --workers 1 \
  --cpuprofile "$out/cpu.pprof" --memprofile "$out/memory.pprof" >"$out/results.jsonl"

report() {
  echo
  echo "## $1"
  go tool pprof "${@:2}" 2>/dev/null |
    sed -E '/^(File|Build ID|Type|Time|Duration|Dropped|Showing top)/d; s|github.com/permopt/permopt/?||; s|go\.shape\.||g'
}

"$out/perm-batch" version
report "CPU by function" -top -nodecount=22 "$out/cpu.pprof"
report "CPU by job and phase" -tags "$out/cpu.pprof"
report "Bytes allocated" -top -nodecount=8 -sample_index=alloc_space "$out/memory.pprof"
echo "profiles are in $out" >&2
