#pragma once

#include <deque>

#include "products/term_family.hpp"

namespace cwswarm {

/// All the products that the likelihood needs while the Earth term stays near one chirp. Such a
/// term is that chirp times a cubic in time, and the cubic is given by its values at four times.
class EarthExpansion final : public CycleTables {
 public:
  static constexpr std::size_t times = earth_parts / 2;

  /// Gauss-Legendre's, in spans from the middle.
  static constexpr std::array<double, times> time_nodes{-0.4305681557970263, -0.1699905217924281,
                                                        0.1699905217924281, 0.4305681557970263};

  using Data = std::array<double, earth_parts>;
  using Gram = std::array<double, earth_parts * earth_parts>;

  EarthExpansion(ArrayProducts& array, const Chirp& centre, std::shared_ptr<TermFamily> family);

  [[nodiscard]] const Track& centre() const { return centre_; }

  /// The central chirp at one of the times.
  [[nodiscard]] const WaveSample& sample(std::size_t time) const { return samples_[time]; }

  [[nodiscard]] const Data& data(std::size_t pulsar) const { return data_[pulsar]; }
  [[nodiscard]] const Gram& gram(std::size_t noise) const { return grams_[noise]; }

  const CycleTable& at(std::size_t pulsar, std::size_t cycle) override;

  /// For that pulsar's new data or noise, once the family has forgotten the old.
  void update(std::size_t pulsar);

  /// Those of a problem's tables, with nulls for the ones that have not been made.
  [[nodiscard]] std::span<const CycleTable* const> tables_of(
      const PulsarTermProblem& problem) const;

 private:
  /// Of its parts with the functions. Pulsar terms reach few of those, so only blocks that are
  /// needed are set.
  struct PartProducts {
    WaveColumns columns;
    std::vector<bool> is_set;
  };

  /// Holds at least the functions that `waves` need.
  const WaveColumns& products_for(std::size_t noise, const WaveColumns& waves);

  ArrayProducts& array_;
  std::shared_ptr<TermFamily> family_;
  Track centre_;
  std::array<WaveSample, times> samples_;
  WaveColumns parts_;
  std::vector<Data> data_;
  std::vector<Gram> grams_;
  std::vector<PartProducts> products_;  ///< by noise

  std::vector<const CycleTable*> table_at_;  ///< [pulsar][cycle]; null until needed
  std::vector<const EarthCross*> cross_at_;  ///< [noise][cycle]
  std::deque<CycleTable> tables_;
  std::deque<EarthCross> crosses_;
};

}  // namespace cwswarm
