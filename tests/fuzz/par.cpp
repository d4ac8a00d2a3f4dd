#include "fuzz_input.hpp"
#include "fuzz_noise.hpp"
#include "io/text/text_formats.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace cwswarm;
  testing::accept_or_refuse(data, size, [](std::string_view bytes) {
    const ParFile par = parse_par_file(decode_text(bytes, "input"));
    TimingData timing{.pulsars = {testing::fuzzed_pulsar().timed}};
    timing.pulsars[0].stated_noise = {.dictionaries = {par.noise, par.ecorr},
                                      .par_white = par.white};
    testing::build_and_describe(timing);
  });
  return 0;
}
