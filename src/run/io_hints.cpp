#include "run/io_hints.hpp"

#include <fmt/format.h>

#include "core/messages.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

Setting parse_io_hint(const std::string& text) {
  constexpr std::size_t longest_key = 35;  // Open MPI's limits
  constexpr std::size_t longest_value = 255;
  const std::size_t equals = text.find('=');
  const std::size_t value_size = text.size() - equals - 1;
  if (equals == 0 || equals > longest_key || value_size == 0 || value_size > longest_value) {
    throw InputError(
        fmt::format("`io-hint` is {}; write KEY=VALUE, of at most {} and {} characters"_msg,
                    in_quotes(text), longest_key, longest_value));
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

}  // namespace

std::vector<Setting> mpi_io_hints(const RunControl& control) {
  std::vector<Setting> hints;
  // Open MPI before version 5 has names of its own for the standard hints.
  if (control.stripe_count) {
    const std::string count = std::to_string(*control.stripe_count);
    hints.insert(hints.end(), {{"striping_factor", count}, {"stripe_width", count}});
  }
  if (control.stripe_size_mib) {
    const std::string bytes = std::to_string(*control.stripe_size_mib << 20U);
    hints.insert(hints.end(), {{"striping_unit", bytes}, {"stripe_size", bytes}});
  }
  for (const std::string& text : control.io_hints) hints.push_back(parse_io_hint(text));
  return hints;
}

}  // namespace cwswarm
