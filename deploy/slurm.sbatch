#!/bin/bash
# Runs a batch as a Slurm array job, one shard to a task:
#
#   sbatch --array=0-15 deploy/slurm.sbatch results jobs.jsonl --time 60s
#   perm-batch merge results/shard-*.jsonl --list jobs.jsonl --time 60s --out all.jsonl
#
# The first argument is a folder that every node sees; the others go to perm-batch solve.
# Options of sbatch override the lines below. PERM_BATCH names the binary if it is not on the PATH.
#
#SBATCH --job-name=perm-batch
#SBATCH --array=0-3
#SBATCH --cpus-per-task=4
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

if (($# < 2)); then
  echo "usage: sbatch [OPTION]... slurm.sbatch FOLDER INPUT... [FLAG]..." >&2
  exit 2
fi
folder=$1
shift

"${PERM_BATCH:-perm-batch}" solve "$@" --shard auto --resume --out "$folder/shard-$SLURM_ARRAY_TASK_ID.jsonl" &
solver=$!
# At a time limit or a preemption, stay until the best answers so far are written.
trap 'kill -TERM "$solver" 2>/dev/null; wait "$solver"; exit' TERM
wait "$solver"
status=$?

# Slurm itself requeues a task whose node fails or is preempted. This covers a solver that alone was killed.
if ((status > 130 && ${SLURM_RESTART_COUNT:-0} < 3)); then
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
