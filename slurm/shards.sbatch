#!/bin/bash
# One campaign as an array of small jobs, each with its own file FOLDER/shard-I.h5:
#   shards.sbatch FOLDER COMMAND OPTION...
# submit-shards submits this, and the merge after it.
#SBATCH --job-name=cwswarm-shards
#SBATCH --array=0-15 --ntasks=4 --mem-per-cpu=500M --time=04:00:00
#SBATCH --signal=B:USR1@60 --requeue --open-mode=append

# Slurm runs a copy of this script, so ask it where the original lies.
here=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p;T;q')
# shellcheck source=slurm/common.sh
source "$here/common.sh" || exit 1

[ $# -gt 0 ] || set -- null calibrate --array ipta12 --realizations 1e7
folder=$1
shift
mkdir -p "$folder"
# To run only some of the shards again, set SHARDS to the number of all.
run_to_the_end "$@" --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
  --out "$folder/shard-$SLURM_ARRAY_TASK_ID.h5"
