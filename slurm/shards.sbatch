#!/bin/bash
# One campaign as an array of small jobs, each with its own file FOLDER/shard-I.h5:
#   shards.sbatch [--shards=N] FOLDER COMMAND OPTION...
# submit-shards submits this, and the merge after it.
#SBATCH --job-name=cwswarm-shards
#SBATCH --array=0-15 --ntasks=4 --time=04:00:00
#SBATCH --signal=B:USR1@60 --requeue --open-mode=append

# Slurm runs a copy of this script. The rest lies beside the original, or else in CWSWARM_SLURM.
given=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p;T;q')
for path in "$given" "$SLURM_SUBMIT_DIR/${given#"$PWD"/}" "${CWSWARM_SLURM:-$SLURM_SUBMIT_DIR/slurm}/"; do
  while [[ $path == *' '* && ! -e $path ]]; do path=${path% *}; done
  here=${path%/*} && [ -f "$here/site.sh" ] && break
done
# shellcheck source=slurm/common.sh
source "$here/common.sh" || exit 1

# To run only some of the shards again, give the number of all as --shards=N, or in SHARDS.
if [[ ${1:-} == --shards=* ]]; then SHARDS=${1#*=} && shift; fi
[ $# -gt 0 ] || set -- null calibrate --array ipta12 --realizations 1e7
folder=$1
shift
mkdir -p "$folder"
run_to_the_end "$@" --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
  --out "$folder/shard-$SLURM_ARRAY_TASK_ID.h5"
