#include "fuzz_input.hpp"
#include "io/text/text_formats.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace cwswarm;
  testing::accept_or_refuse(
      data, size, [](std::string_view bytes) { parse_par_file(decode_text(bytes, "input")); });
  return 0;
}
