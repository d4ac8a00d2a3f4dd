# shellcheck shell=bash disable=SC2034
# All that depends on your cluster. `submit` reads this file, and so does every job.

# Where jobs are charged and run. Only `submit` applies these; empty means Slurm's default.
account=
partition=

# Likewise, unless `submit` is given --mem or --mem-per-cpu. A campaign's --check says what it needs.
memory_per_cpu=500M
memory_for_merge=2G

# The program, if it is not on PATH: cwswarm=$HOME/cwswarm/build/bin/cwswarm
cwswarm=${CWSWARM:-cwswarm}

# How srun joins the tasks into one MPI job. `srun --mpi=list` shows what your cluster has.
mpi_plugin=pmix

# Options for every campaign, such as (--stripe-count 8) on Lustre.
site_options=()

# A job that still is not finished after so many requeues gives up.
max_requeues=100

# Runs at the start of each job.
load_modules() {
  : # module load gcc openmpi hdf5-parallel fftw
}
