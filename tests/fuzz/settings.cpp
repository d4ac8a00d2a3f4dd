#include <cstdlib>

#include "core/units.hpp"
#include "fuzz_input.hpp"
#include "io/noise/noise_terms.hpp"
#include "io/text/config_file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace cwswarm;
  testing::accept_or_refuse(data, size, [](std::string_view bytes) {
    NoiseEntries entries = parse_noise_file(decode_text(bytes, "input"));
    for (NoiseEntry& entry : entries) entry.term = lower_case(entry.key);
    TimedPulsar pulsar;
    apply_noise(pulsar, entries, EquadConvention::tempo2, false);
  });
  testing::accept_or_refuse(data, size, [](std::string_view bytes) {
    if (parse_config("key = " + config_value(bytes), "input").at(0).value != bytes) std::abort();
    for (const ConfigEntry& entry : parse_config(bytes, "input")) {
      constexpr std::size_t quantities = 8;
      parse_quantity(entry.value, static_cast<Quantity>(entry.line % quantities), entry.key);
    }
  });
  return 0;
}
