#!/usr/bin/env bash
# The same sweep as a Slurm job array. Submit it from this folder, and again to resume:
#
#   job=$(sbatch --parsable --array=0-9 sweep.sbatch PROBLEM.ini FIRST STEP LAST DIR)
#   sbatch --dependency="afterany:$job" --wrap="./gather.sh DIR"
#
# With an array of n tasks, each solves every n-th point.
#SBATCH --job-name=palwave-sweep
#SBATCH --array=0-9
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=00:30:00
set -euo pipefail
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}

mapfile -t wavenumbers < <(LC_ALL=C seq "$2" "$3" "$4")
task=$(((SLURM_ARRAY_TASK_ID - ${SLURM_ARRAY_TASK_MIN:-0}) / ${SLURM_ARRAY_TASK_STEP:-1}))
status=0
for ((i = task; i < ${#wavenumbers[@]}; i += SLURM_ARRAY_TASK_COUNT)); do
  "${SLURM_SUBMIT_DIR:-.}/point.sh" "$1" "${wavenumbers[i]}" "$5" || status=1
done
exit $status
