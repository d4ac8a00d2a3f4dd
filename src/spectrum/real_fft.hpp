#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>

namespace cwswarm {

/// FFTW's transform of real samples, padded with zeros to a fixed size. It is planned by estimate,
/// because a measured plan rounds differently from run to run.
class RealFft {
 public:
  explicit RealFft(std::size_t size);
  RealFft(RealFft&&) noexcept;
  RealFft& operator=(RealFft&&) noexcept;
  ~RealFft();

  [[nodiscard]] std::size_t size() const;

  /// sum_n samples[n] exp(-2 pi i k n / size) for k = 0 ... size / 2, valid until the next call.
  std::span<const std::complex<double>> operator()(std::span<const double> samples);

 private:
  struct Plan;
  std::unique_ptr<Plan> plan_;
};

}  // namespace cwswarm
