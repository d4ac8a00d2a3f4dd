#pragma once

#include <compare>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "cwswarm/candidate.hpp"

namespace cwswarm {

class BinBounds;
class Spectrum;
struct BinRange;
struct PulsarSignal;
struct SearcherSettings;
struct SearchRun;
struct SignalModel;

/// A level that a statistic is certain not to exceed.
struct UpperBound {
  /// In each bin, so that a search can skip most frequencies.
  void (*in_bins)(Spectrum&, BinRange, BinBounds&);

  /// False only if no bin can exceed the level, so that --keep-above can skip the whole search.
  bool (*may_exceed)(Spectrum&, double level);
};

/// 2Fp, which bounds every statistic that uses one frequency at a time.
extern const UpperBound power_in_one_bin;

/// What the noise looks like at one frequency when a statistic is very high there.
enum class TailShape {
  power,          ///< more of it in every pulsar
  fitted_phases,  ///< the same, of which about half is fitted
  earth_term,     ///< a source's
  both_terms,
};

/// All that the program knows of a statistic. Each is defined in its own file of this folder.
struct StatisticInfo {
  std::string_view name;            ///< in options, JSON keys and dataset paths
  std::string_view symbol;          ///< in text for people
  std::string_view typeset_symbol;  ///< in figures

  // The fields of its Candidate, beyond the value and the frequency.
  bool has_position = false;  ///< with h0 and the binary's angles
  bool has_phases = false;
  bool has_chirp_mass = false;

  /// A mean over SearcherSettings::prior, and no maximum. It has no value at a point and no shares,
  /// and is run once.
  bool is_bayes_factor = false;

  std::size_t fewest_pulsars = 1;

  /// How many of a pulsar's two numbers at one frequency test the array's coherence.
  std::size_t coherent_numbers_per_pulsar = 0;

  bool allows_pso = false;

  /// The plain definition in double precision. A steady statistic takes the nearest bin.
  double (*value_at)(Spectrum&, const Source&, std::span<const double> phases_rad) = nullptr;

  Candidate (*maximise)(SearchRun&) = nullptr;

  // The rest is optional.

  /// What a candidate stands for in each pulsar. Without it, and unless the statistic is a Bayes
  /// factor, fitted noise is not fitted again beside a candidate.
  std::vector<PulsarSignal> (*signals_of)(Spectrum&, const Candidate&) = nullptr;

  /// Without one no frequency is skipped, and --keep-above searches every realization.
  const UpperBound* upper_bound = nullptr;

  /// The maximum at each position, at the frequency of a candidate.
  std::vector<double> (*sky_profile)(Spectrum&, const Candidate&, const SearcherSettings&,
                                     std::span<const SkyPosition>) = nullptr;

  /// Of its chi-square distribution in noise at fixed parameters, if it has one.
  std::size_t (*degrees_of_freedom)(std::size_t pulsars) = nullptr;

  /// The model of the sky map that a localisation records beside it, given that of the prior.
  const SignalModel& (*sky_map_model)(const SignalModel&) = nullptr;

  /// Without one, --importance-sampling is refused.
  std::optional<TailShape> tail_shape;
};

/// Refers to a definition, which must outlive it. Statistics sort in the order of the list.
class Statistic {
 public:
  explicit constexpr Statistic(const StatisticInfo& definition) : definition_(&definition) {}

  static const Statistic full, earth, marginal, fp, evolving, bayes;

  /// The list. Only append to it: its order is that of the columns in result files.
  static std::vector<Statistic> all() { return {full, earth, marginal, fp, evolving, bayes}; }

  bool operator==(const Statistic&) const = default;
  std::weak_ordering operator<=>(const Statistic& other) const;

  friend const StatisticInfo& info(Statistic statistic) { return *statistic.definition_; }

 private:
  const StatisticInfo* definition_;
};

/// Throws InputError for an unknown name.
Statistic statistic_named(std::string_view name);

}  // namespace cwswarm
