#include "fuzz_input.hpp"
#include "io/saved_data.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace cwswarm;
  testing::accept_or_refuse(data, size, [](std::string_view bytes) {
    for (const TimedPulsar& pulsar : parse_saved_data(bytes, "input").pulsars) pulsar.design.load();
  });
  return 0;
}
