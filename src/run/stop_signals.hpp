#pragma once

namespace cwswarm {

/// What must be in place from the very start: Slurm's warning, SIGUSR1, is noted and does not kill,
/// and a file size limit fails the write instead of ending the process.
void catch_batch_signals();

/// The last stop signal that this process received, or 0.
int stop_signal();

}  // namespace cwswarm
