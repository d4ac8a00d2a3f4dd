#include "fuzz_input.hpp"
#include "io/pulsar_files.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace cwswarm;
  testing::accept_or_refuse(data, size, [](std::string_view bytes) {
    FoundPulsar file = parse_feather_pulsar(bytes, "input");
    check_pulsar(file.timed);
  });
  return 0;
}
