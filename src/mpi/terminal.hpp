#pragma once

#include <string>

namespace cwswarm {

/// What must be in place from the very start: the clock runs, Slurm's warning, SIGUSR1, is noted
/// and does not kill, and a file size limit fails the write instead of ending the process.
void start_terminal();

/// Silences this rank. Only rank 0 prints messages.
void silence_terminal();

/// Prints "cwswarm: ..." on standard error, on any rank.
void print_message(const std::string& text);

}  // namespace cwswarm
