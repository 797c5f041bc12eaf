#!/bin/bash
# Takes CPU and allocation profiles of a large and of a small workload, and prints where the time goes.
#
# Usage: profiles/take.sh [FOLDER] > profiles/top.txt   The binary and the profiles stay in FOLDER.
set -euo pipefail
cd "$(dirname "$0")/.."
out=${1:-$(mktemp -d)}
mkdir -p "$out"
go build -o "$out/perm-batch" ./cmd/perm-batch

report() {
  echo
  echo "## $1"
  go tool pprof "${@:2}" 2>/dev/null |
    sed -E '/^(File|Build ID|Type|Time|Duration|Dropped|Showing top)/d; s|github.com/permopt/permopt/?||; s|go\.shape\.||g'
}

# profile NAME FLAG... solves the jobs on standard input.
profile() {
  "$out/perm-batch" solve - "${@:2}" --cpuprofile "$out/$1-cpu.pprof" --memprofile "$out/$1-memory.pprof" >"$out/$1.jsonl"
  report "$1: CPU by function" -top -nodecount=16 "$out/$1-cpu.pprof"
  report "$1: CPU by phase" -tags -taghide=job "$out/$1-cpu.pprof"
  report "$1: bytes allocated" -top -nodecount=6 -sample_index=alloc_space "$out/$1-memory.pprof"
}

"$out/perm-batch" version
for name in tai-a-like-1000 tai-b-like-1500 sko-like-2000; do
  echo "{\"generate\": \"$name\"}"
done | profile large --time 3s --workers 1

for name in {tai-a,tai-b,sko}-like-{12,20,30,50}-s{1..100}; do
  echo "{\"generate\": \"$name\"}"
done | profile small --effort 0.01 --workers 1
echo "profiles are in $out" >&2
