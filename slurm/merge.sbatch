#!/bin/bash
# Joins the files of shards.sbatch into FOLDER.h5, and reports on it: merge.sbatch FOLDER
#SBATCH --job-name=cwswarm-merge
#SBATCH --ntasks=1 --time=01:00:00

# Slurm runs a copy of this script. The rest lies beside the original, or else in CWSWARM_SLURM.
given=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p;T;q')
for path in "$given" "$SLURM_SUBMIT_DIR/${given#"$PWD"/}" "${CWSWARM_SLURM:-$SLURM_SUBMIT_DIR/slurm}/"; do
  while [[ $path == *' '* && ! -e $path ]]; do path=${path% *}; done
  here=${path%/*} && [ -f "$here/site.sh" ] && break
done
# shellcheck source=slurm/common.sh
source "$here/common.sh" || exit 1

folder=${1:-null}
"$cwswarm" merge "$folder"/shard-*.h5 --out "${folder%/}.h5" && "$cwswarm" report "${folder%/}.h5"
