#!/bin/bash
# False-alarm calibration: thresholds from noise alone.
# Options after the script's name replace those below.
#SBATCH --job-name=cwswarm-calibrate
#SBATCH --ntasks=64 --mem-per-cpu=500M --time=01:00:00
#SBATCH --signal=B:USR1@60 --requeue --open-mode=append

# Slurm runs a copy of this script, so ask it where the original lies.
here=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p;T;q')
# shellcheck source=slurm/common.sh
source "$here/common.sh" || exit 1

[ $# -gt 0 ] || set -- --array ipta12 --realizations 1e7 --out null.h5
run_to_the_end calibrate "$@"
