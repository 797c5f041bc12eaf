#!/bin/bash
# Places two ranks on this machine's first two cores, each way round, starts them with Open MPI from the example's rank
# file, and checks the CPUs that each may run on.
#
# Usage: scripts/mpi-test.sh [PERM_BATCH]. It needs Debian's openmpi-bin.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
perm_batch=$(realpath "${1:-$dir/perm-batch}")
[[ -n ${1:-} ]] || go build -C "$root" -o "$perm_batch" ./cmd/perm-batch
cd "$dir"

# cpus_of CORE lists the hardware threads of a core of the first socket.
cpus_of() { lscpu --parse=CPU,CORE,SOCKET | awk -F, -v core="$1" '$2 == core && $3 == 0 { print $1 }' | xargs; }
[[ -n $(cpus_of 1) ]] || { echo "mpi-test: the first socket needs two cores" >&2 && exit 1; }

rankfile=(-rf rankfile)
[[ $(mpirun --version) != *" 5."* ]] || rankfile=(--map-by rankfile:file=rankfile)
report='import os; print(os.environ["OMPI_COMM_WORLD_RANK"], *sorted(os.sched_getaffinity(0)))'
printf 'sender,receiver,bytes\n0,1,5\n' >traffic.csv
echo "localhost slots=2 # this machine" >hosts

for first in 0 1; do
  names=()
  ((first == 0)) || names=(--hostfile hosts)
  "$perm_batch" solve --a traffic.csv --space tree:2x1x1:1,10,100 --fixed "0=$first" --write-pairs "cores$first.csv" >/dev/null
  python3 "$root/examples/mpi/rankfile.py" "cores$first.csv" --cores 2 --sockets 1 "${names[@]}" >rankfile
  printf '0 %s\n1 %s\n' "$(cpus_of "$first")" "$(cpus_of $((1 - first)))" >expected
  timeout 60 mpirun --allow-run-as-root --mca oob_tcp_if_include lo -n 2 "${rankfile[@]}" python3 -c "$report" | sort >bound
  diff expected bound
done
echo "mpi-test: both ranks were bound to their cores"
