#!/usr/bin/env bash
# Stores what a release's own program writes for the runs in FOLDER/runs.csv, in FOLDER/written.
# Usage: record.sh PALWAVE FOLDER
set -euo pipefail
shopt -s extglob nullglob
export LC_ALL=C
palwave=$(realpath "$1")
cd "$2"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Probes all over the domain of a run, from its summary.json.
grid() {
  tr -d '[],"' <"$1" | awk '
    BEGIN { width = 1; height = atan2(0, -1); points = 60 }
    $1 == "waveguide.length:" { width = $2 }
    $1 == "center:" { x = $2; y = $3 }
    $1 == "radius:" { x -= $2; y -= $2; width = height = 2 * $2 }
    END {
      for (i = 0; i < points; i++)
        for (j = 0; j < points; j++)
          printf "%.7g %.7g, ", x + width * i / points, y + height * j / points
    }'
}

# For each wave, the largest modulus of its field and far field: the scales of the tolerance's norm.
# A spectrum's are the largest over its points. Arguments: the run's name, command and arguments.
scales() {
  local name=$1 summary=$work/$1/summary.json
  if [[ $2 == spectrum ]]; then # its summary has no mesh
    summary=$work/first/summary.json
    "$palwave" solve "${@:3}" --set "wave.k=$(sed -n '2s/,.*//p' "$work/$name/spectrum.csv")" \
      --no-plots --out "$work/first" &>/dev/null
  fi
  local dense=(--set "output.probes=$(grid "$summary")")
  [[ ! -e $work/$name/far_field.csv ]] || dense+=(--set output.far_field=720)
  rm -rf "$work/dense"
  "$palwave" "${@:2}" "${dense[@]}" --no-plots --out "$work/dense" &>/dev/null || (($? == 3))
  awk -F, -v name="$name" '
    FNR == 1 { is_far = $2 == "theta"; next }
    $4 == "NaN" { next }
    { size = sqrt($4 ^ 2 + (is_far ? $3 : $5) ^ 2); waves = $1 + 1 }
    size > largest[is_far, $1] { largest[is_far, $1] = size }
    END {
      for (w = 0; w < waves; w++)
        printf "%s,%d,%.3g,%.3g\n", name, w, largest[0, w], largest[1, w]
    }' "$work"/dense/@(probes|far_field).csv
}

# Keeps the run's list of files, and those of them that are named.
keep() {
  (cd "$work" && for file in "$1"/*; do echo "$file"; done) >>written/files.txt
  for file in "${@:2}"; do
    [[ ! -e $work/$1/$file ]] || install -Dm644 -t "written/$1" "$work/$1/$file"
  done
}

rm -rf written
mkdir written
echo name,wave,field,far_field >written/scales.csv
while IFS=, read -r name expected words; do
  read -ra arguments <<<"${words/,/ }"
  [[ $words == *,* ]] || arguments=(solve "${arguments[@]}") # in a table without commands
  status=0
  "$palwave" "${arguments[@]}" --out "$work/$name" &>"$work/log" || status=$?
  if ((status != expected)); then
    echo "record.sh: $name exits with $status: $(<"$work/log")" >&2
    exit 1
  fi
  ((status != 2)) || continue
  keep "$name" {probes,far_field,modes,spectrum,resonances}.csv summary.json
  [[ ! -e written/$name/probes.csv ]] || scales "$name" "${arguments[@]}" >>written/scales.csv
  # Every other point of a spectrum is kept as an unfinished run too.
  if [[ ${arguments[0]} == spectrum ]]; then
    "$palwave" "${arguments[@]}" --part 1/2 --out "$work/part" &>/dev/null
    mv "$work/part/spectrum_points" "written/$name"
  fi
  # Of the default 360 directions, every 15th is kept.
  if [[ -e written/$name/far_field.csv ]] && ! grep -q output.far_field "written/$name/summary.json"; then
    sed -ni '1p; 2~15p' "written/$name/far_field.csv"
  fi
done < <(sed 1d runs.csv)

cc -shared -fPIC -I. examples/layers/exponential.c -o "$work/exponential.so" -lm
layers=("$work/exponential.so" examples/layers/*.ini)
"$palwave" race "${layers[@]/#/--layer=}" --track disk --out "$work/race" &>/dev/null
keep race race.csv leaderboard.csv auto.csv
"$palwave" --help >written/help.txt
nm -D --defined-only "$(dirname "$palwave")"/libpalwave.so.*.*.* |
  awk '$2 == "T" { sub(/@@/, "@", $3); print $3 }' >written/symbols.txt
