#!/bin/bash
# Times a 40-frequency upper limit on two ranks, with the default statistics and counts.
# Usage: benchmarks/limit.sh EPTA_DR2_FOLDER [PROGRAM]
set -euo pipefail
data=${1:?name the folder of the EPTA DR2 Feather files}
program=${2:-build/bin/cwswarm}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
time mpirun -np 2 "$program" limit --data "$data" --fmin 1nHz --fmax 100nHz \
  --noise-model stated --common-amplitude 2.4e-15 --out "$scratch/limit.h5"
