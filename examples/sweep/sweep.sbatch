#!/usr/bin/env bash
# The same sweep as a Slurm job array. Submit it from this folder, and again to resume:
#
#   job=$(sbatch --parsable --array=0-9 sweep.sbatch PROBLEM.ini FIRST STEP LAST DIR)
#   sbatch --dependency="afterany:${job%;*}" --wrap="./gather.sh DIR"
#
# `${job%;*}` is the job's number, without the cluster's name that may follow it.
#
# With an array of n tasks, each solves one of n parts. A task cannot tell its place in an uneven
# list such as 1,4,9, so that is refused.
#SBATCH --job-name=palwave-sweep
#SBATCH --array=0-9
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=00:30:00
set -euo pipefail
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}

first=${SLURM_ARRAY_TASK_MIN:-0} step=${SLURM_ARRAY_TASK_STEP:-1}
last=$((first + step * (SLURM_ARRAY_TASK_COUNT - 1)))
task=$(((SLURM_ARRAY_TASK_ID - first) / step))
if ((${SLURM_ARRAY_TASK_MAX:-last} != last || first + task * step != SLURM_ARRAY_TASK_ID)); then
  echo "sweep.sbatch: the array must be a range, such as 0-9; to resume, submit the whole range again" >&2
  exit 2
fi
exec "${SLURM_SUBMIT_DIR:-.}/part.sh" "${@:1:5}" "--part=$((task + 1))/$SLURM_ARRAY_TASK_COUNT"
