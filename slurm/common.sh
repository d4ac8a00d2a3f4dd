# shellcheck shell=bash
# What the batch scripts share. They set $here to this folder first.

# shellcheck source=slurm/site.sh
source "${here:?}/site.sh"

# Slurm warns only this shell of the time limit (--signal=B:USR1@...), and srun passes it on.
warned=false
step=
trap 'warned=true; [ -z "$step" ] || kill -USR1 "$step" 2>/dev/null' USR1

load_modules

# Fresh from `scripts/run-calibration`, or installed, the program is near these scripts.
if ! command -v "$cwswarm" >/dev/null; then
  PATH=$PATH:$here/../build/bin:$here/../../../bin
fi
if ! command -v "$cwswarm" >/dev/null; then
  echo "There is no program $cwswarm on this job's PATH. Name it in $here/site.sh." >&2
  exit 2
fi

# Runs `cwswarm "$@"` on all tasks. If time runs out, the job goes back into the queue and the same
# command later resumes.
run_to_the_end() {
  local status=75
  if ! $warned; then
    # After sbatch --export=NONE, srun would drop the modules that were loaded above.
    srun --export=ALL --mpi="$mpi_plugin" --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
      "$cwswarm" "$@" "${site_options[@]}" &
    step=$!
    # A trap makes `wait` return early, so ask again once srun has gone.
    while kill -0 "$step" 2>/dev/null; do wait "$step"; done
    wait "$step"
    status=$?
  fi
  # The warning kills srun, or a task, that has only just started.
  if $warned && [ "$status" -gt 128 ]; then status=75; fi

  if [ "$status" -eq 75 ] && [ "${SLURM_RESTART_COUNT:-0}" -lt "$max_requeues" ]; then
    echo "Not finished yet: requeueing." >&2
    # In an array, the job's own number may stand for all tasks.
    local task=${SLURM_ARRAY_TASK_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
    scontrol requeue "${task:-$SLURM_JOB_ID}"
  fi
  return "$status"
}
