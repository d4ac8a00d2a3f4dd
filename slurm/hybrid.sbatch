#!/bin/bash
# MPI with OpenMP: fewer ranks, each with several threads. It saves memory with a large array.
# The command and options after the script's name replace those below.
#SBATCH --job-name=cwswarm-hybrid
#SBATCH --ntasks=16 --cpus-per-task=4 --time=04:00:00
#SBATCH --signal=B:USR1@60 --requeue --open-mode=append

# Slurm runs a copy of this script. The rest lies beside the original, or else in CWSWARM_SLURM.
given=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p;T;q')
for path in "$given" "$SLURM_SUBMIT_DIR/${given#"$PWD"/}" "${CWSWARM_SLURM:-$SLURM_SUBMIT_DIR/slurm}/"; do
  while [[ $path == *' '* && ! -e $path ]]; do path=${path% *}; done
  here=${path%/*} && [ -f "$here/site.sh" ] && break
done
# shellcheck source=slurm/common.sh
source "$here/common.sh" || exit 1

[ $# -gt 0 ] || set -- calibrate --array ipta30 --realizations 1e6 --out null30.h5
export OMP_PLACES=cores OMP_PROC_BIND=close
run_to_the_end "$@" --threads "${SLURM_CPUS_PER_TASK:-1}"
