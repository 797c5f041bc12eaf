#!/bin/bash
# Starts a one-machine Slurm on loopback, runs deploy/slurm.sbatch on it, kills one task, and checks
# that the requeued task completes the batch with the results of a clean run.
#
# Usage: scripts/slurm-test.sh [PERM_BATCH]. It needs Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
dir=$(mktemp -d)
daemons=()

finish() {
  local status=$?
  if ((status != 0)); then tail -n 20 "$dir"/*.log "$dir"/slurm-*.out 2>/dev/null || true; fi
  if ((status != 0)) && [[ -n ${array:-} ]]; then timeout 10 scancel "$array" || true; fi
  if ((${#daemons[@]})); then kill "${daemons[@]}" 2>/dev/null || true; fi
  wait
  rm -rf "$dir"
}
trap finish EXIT

# await SECONDS WHAT COMMAND... waits until the command succeeds.
await() {
  local deadline=$((SECONDS + $1)) what=$2
  shift 2
  until "$@"; do
    if ((SECONDS > deadline)); then
      echo "slurm-test: gave up waiting for $what" >&2
      exit 1
    fi
    sleep 0.1
  done
}

export PERM_BATCH=$dir/perm-batch SLURM_CONF=$dir/slurm.conf PATH=$PATH:/usr/sbin
if (($#)); then cp "$1" "$PERM_BATCH"; else go build -C "$root" -o "$PERM_BATCH" ./cmd/perm-batch; fi
cd "$dir"
chmod 755 .
mkdir state spool
host=$(hostname -s)
port=$((20000 + RANDOM % 10000))
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/munge
AuthInfo=socket=$dir/munge.sock,cred_expire=5
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=n1 NodeHostname=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=n1 Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >munge.key)
munged -F -f --key-file "$dir/munge.key" --socket "$dir/munge.sock" --pid-file "$dir/munged.pid" \
  --seed-file "$dir/munged.seed" >munged.log 2>&1 &
daemons+=($!)
await 30 munged test -S munge.sock
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N n1 >slurmd.log 2>&1 &
daemons+=($!)
node_is_idle() { [[ $(sinfo -h -o %T 2>/dev/null) == idle ]]; }
await 90 "the node" node_is_idle

for n in $(seq 40 75); do echo "{\"generate\": \"sko-like-$n\"}"; done >jobs.jsonl
flags=(--method rots --iterations 30000)
array=$(sbatch --parsable --array=0-2 --cpus-per-task=1 "$root/deploy/slurm.sbatch" results jobs.jsonl "${flags[@]}")

# Task 0's solver is the one process that has this run's binary and that shard's file.
solver_of_task_0() { solver=$(pgrep -f "^$PERM_BATCH .*results/shard-0.jsonl"); }
await 60 "task 0" solver_of_task_0
until [[ -s results/shard-0.jsonl ]]; do kill -0 "$solver"; sleep 0.01; done
kill -KILL "$solver"
echo "killed task 0 after $(wc -l <results/shard-0.jsonl) results"

was_requeued() { scontrol show job "${array}_0" | grep -q 'Restarts=1'; }
await 60 "the requeue" was_requeued
is_done() { [[ -z $(squeue -h -j "$array" 2>/dev/null) ]]; }
await 240 "the array" is_done
grep 'already done' "slurm-${array}_0.out"

"$PERM_BATCH" merge results/shard-*.jsonl --list jobs.jsonl "${flags[@]}" --out merged.jsonl
"$PERM_BATCH" solve jobs.jsonl "${flags[@]}" --out clean.jsonl
untimed() { sed 's/"seconds":[^,]*,//' "$@" | sort; }
diff <(untimed clean.jsonl) <(untimed merged.jsonl)
diff <(untimed clean.jsonl) <(untimed results/shard-*.jsonl)
echo "slurm-test: ok"
