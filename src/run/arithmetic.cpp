#include "run/arithmetic.hpp"

#include <fmt/format.h>

#include <cmath>
#include <vector>

#include "core/digest.hpp"
#include "spectrum/real_fft.hpp"

namespace cwswarm {
namespace {

std::string measure_arithmetic() {
  // glibc's variants with and without fused multiply-adds differ in about one value in a thousand.
  constexpr std::size_t probes = 6000;
  Digest digest;
  std::vector<double> samples;
  for (std::size_t i = 1; i <= probes; ++i) {
    const double x = static_cast<double>(i) / (probes + 1);
    for (const double value :
         {std::sin(40 * x), std::cos(4000 * x), std::tan(x), std::exp(-30 * x), std::log(3 * x),
          std::log10(3 * x), std::pow(9 * x, -4.3), std::atan2(x, 0.4 - x), std::asin(x),
          std::acos(x), std::hypot(x, 0.3), std::cbrt(x)}) {
      digest.add(value);
    }
    samples.push_back(x * x);
  }
  RealFft transform(probes);
  for (const std::complex<double> value : transform(samples)) digest.add(value.real());
  return fmt::format("{:08x}", digest.value() >> 32U);
}

}  // namespace

const std::string& arithmetic_fingerprint() {
  static const std::string fingerprint = measure_arithmetic();
  return fingerprint;
}

}  // namespace cwswarm
