// Takes the place of the Feather reader in a build that lacks its libraries.
#include "cwswarm/errors.hpp"
#include "io/pulsar_files.hpp"

namespace cwswarm {

FoundPulsar read_feather_pulsar(const std::filesystem::path& path) {
  throw InputError(
      shown_path(path) +
      " is a Feather file, and this build cannot read those; install FlatBuffers (with "
      "flatc), LZ4 and Zstandard, and build again");
}

}  // namespace cwswarm
