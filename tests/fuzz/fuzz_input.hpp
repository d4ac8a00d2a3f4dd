#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "cwswarm/errors.hpp"

namespace cwswarm::testing {

/// A parser may accept the bytes or refuse them. Any other exception ends the run as a finding.
template <typename Parse>
void accept_or_refuse(const std::uint8_t* data, std::size_t size, Parse parse) {
  try {
    parse(std::string_view(reinterpret_cast<const char*>(data), size));
  } catch (const InputError&) {
  }
}

}  // namespace cwswarm::testing
