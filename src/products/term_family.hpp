#pragma once

#include "products/array_products.hpp"

namespace cwswarm {

/// The pulsar terms of one chirp mass, at any frequency. None of it depends on the data, and each
/// cycle of frequency is prepared when it is first needed.
class TermFamily {
 public:
  /// The mass is that of a binary that has this rate at one cycle per span.
  TermFamily(ArrayProducts& array, double rate_at_one_cycle_hz)
      : array_(array), rate_at_one_cycle_hz_(rate_at_one_cycle_hz), cycles_(array.cycle_count()) {}

  /// The term's coefficient of each power of x; see CycleTable.
  const WaveColumns& waves(std::size_t cycle);

  const MetricPolynomial& metric(std::size_t noise, std::size_t cycle);

  /// The product with one pulsar's data.
  ComplexPolynomial data(std::size_t pulsar, std::size_t cycle);

  /// Those products of the noise have changed.
  void forget(std::size_t noise) {
    for (Cycle& cycle : cycles_) {
      if (!cycle.metrics.empty()) cycle.metrics[noise].reset();
    }
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  struct Cycle {
    WaveColumns waves;
    std::vector<std::unique_ptr<MetricPolynomial>> metrics;  ///< by noise
  };

  [[nodiscard]] Chirp chirp_at(double cycles) const;

  ArrayProducts& array_;
  double rate_at_one_cycle_hz_;
  std::vector<Cycle> cycles_;
  std::size_t bytes_ = 0;
};

}  // namespace cwswarm
