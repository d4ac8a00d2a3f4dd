#include <cstdlib>

#include "core/units.hpp"
#include "fuzz_input.hpp"
#include "fuzz_noise.hpp"
#include "io/text/config_file.hpp"
#include "io/text/json_text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace cwswarm;
  testing::accept_or_refuse(data, size, [](std::string_view bytes) {
    // As the pulsar's own dictionary and as --noise, so that one replaces terms of the other.
    FoundPulsar found = testing::fuzzed_pulsar();
    found.noise = parse_noise_file(decode_text(bytes, "input"));
    TimingData timing;
    assign_noise({found}, {found.timed.pulsar},
                 {.noise_in_memory = {found.noise}, .ignore_unknown_noise = true}, timing);
    testing::build_and_describe(timing);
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
