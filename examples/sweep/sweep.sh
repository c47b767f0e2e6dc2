#!/usr/bin/env bash
# A frequency sweep with GNU parallel. Run it again to resume.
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
wavenumbers=$(LC_ALL=C seq "$2" "$3" "$4")
[[ -n $wavenumbers ]] || {
  echo "sweep.sh: there is no k from $2 to $4 in steps of $3" >&2
  exit 2
}

# The paths travel in the environment, so that parallel reads no character of theirs as its own.
export SWEEP_POINT=$here/point.sh SWEEP_PROBLEM=$1 SWEEP_DIR=$5 OMP_NUM_THREADS=1
status=0
# shellcheck disable=SC2016
parallel --env SWEEP_POINT --env SWEEP_PROBLEM --env SWEEP_DIR --env OMP_NUM_THREADS "${@:6}" \
  '"$SWEEP_POINT" "$SWEEP_PROBLEM" {} "$SWEEP_DIR"' <<<"$wavenumbers" || status=1
"$here/gather.sh" "$5"
((status == 0)) || echo "sweep.sh: some points failed or missed the tolerance; see the messages above" >&2
exit $status
