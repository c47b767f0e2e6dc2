#!/usr/bin/env bash
# `palwave spectrum` in parts, under GNU parallel. Run it again to resume.
#
#   sweep.sh PROBLEM.ini FIRST STEP LAST DIR [OPTION OF PARALLEL]...
#
# Solves for k = FIRST, FIRST + STEP, ..., LAST, and gathers DIR/spectrum.csv and spectrum.png.
set -euo pipefail
here=$(dirname "$0")
if (($# < 5)); then
  echo "Usage: sweep.sh PROBLEM.ini FIRST STEP LAST DIR [OPTION OF PARALLEL]..." >&2
  exit 2
fi
command -v parallel >/dev/null || {
  echo "sweep.sh needs GNU parallel (Debian: parallel)" >&2
  exit 1
}
points=$(LC_ALL=C seq "$2" "$3" "$4" | wc -l)
((points)) || {
  echo "sweep.sh: there is no k from $2 to $4 in steps of $3" >&2
  exit 2
}
most=32 # parts: each begins with meshes of its own

# The paths travel in the environment, so that parallel reads no character of theirs as its own.
export SWEEP_PART=$here/part.sh SWEEP_PROBLEM=$1 SWEEP_FIRST=$2 SWEEP_STEP=$3 SWEEP_LAST=$4 SWEEP_DIR=$5
export SWEEP_PARTS=$((points < most ? points : most)) OMP_NUM_THREADS=1
status=0
# shellcheck disable=SC2016
seq "$SWEEP_PARTS" | parallel --env=SWEEP_{PART,PROBLEM,FIRST,STEP,LAST,DIR,PARTS} --env OMP_NUM_THREADS "${@:6}" \
  '"$SWEEP_PART" "$SWEEP_PROBLEM" "$SWEEP_FIRST" "$SWEEP_STEP" "$SWEEP_LAST" "$SWEEP_DIR"' \
  '--part={}/"$SWEEP_PARTS" >/dev/null' || status=1
"$SWEEP_PART" "${@:1:5}" --gather || status=1
exit $status
