#!/bin/bash
# Joins the files of shards.sbatch into FOLDER.h5, and reports on it: merge.sbatch FOLDER
#SBATCH --job-name=cwswarm-merge
#SBATCH --ntasks=1 --mem=2G --time=01:00:00

# Slurm runs a copy of this script, so ask it where the original lies.
here=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p;T;q')
# shellcheck source=slurm/common.sh
source "$here/common.sh" || exit 1

folder=${1:-null}
"$cwswarm" merge "$folder"/shard-*.h5 --out "${folder%/}.h5" && "$cwswarm" report "${folder%/}.h5"
