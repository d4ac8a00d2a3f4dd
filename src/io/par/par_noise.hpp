#pragma once

#include <string>

#include "model/stated_noise.hpp"

namespace cwswarm {

/// The converter of par and tim files does not translate noise. It hands over each of the par
/// file's lines as a key without a value, such as "par 12: T2EFAC -f L-wide 1.1", in which a flag's
/// value names a backend. This replaces such keys by those of a dictionary, and keeps all others.
NoiseEntries with_par_lines_translated(NoiseEntries entries, const std::string& pulsar_name);

}  // namespace cwswarm
