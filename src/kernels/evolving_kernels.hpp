#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

// The single-precision SIMD kernels of the search for an evolving binary, chosen at run time for
// the CPU. Their plain reference is likelihood/plain_likelihood. Times are in spans, so a
// frequency is a number of cycles, and both hold at the middle of the span.
namespace cwswarm {

inline constexpr std::size_t node_block = 8;

/// An Earth term is a reference wave times a cubic in time: four complex numbers.
inline constexpr std::size_t earth_parts = 8;

/// Over one cycle of its frequency, a pulsar term is a polynomial in x, which runs from -1 to 1.
inline constexpr std::size_t wave_powers = 8;
inline constexpr std::size_t metric_powers = 12;  ///< which hold its square to 1e-6

using ComplexPolynomial = std::array<float, 2 * wave_powers>;  ///< [power][real, imaginary]
using EarthCross = std::array<ComplexPolynomial, earth_parts>;

/// A term of amplitude z has the squared S/N mean |z|^2 + Re(conj(skew) z^2).
using MetricPolynomial = std::array<float, 3 * metric_powers>;  ///< [power][mean, skew]

/// The products of one pulsar's term, over one cycle of its frequency.
struct CycleTable {
  ComplexPolynomial data{};
  const EarthCross* cross = nullptr;  ///< with each part of the Earth term
  const MetricPolynomial* metric = nullptr;
};

class CycleTables {
 public:
  virtual ~CycleTables() = default;
  virtual const CycleTable& at(std::size_t pulsar, std::size_t cycle) = 0;
};

/// The nodes of a mean over a distance: rising, and a multiple of node_block in number.
struct DistanceRule {
  std::vector<float> distances_kpc;
  std::vector<float> log_weights;
};

struct PulsarTermProblem {
  CycleTables* tables;
  std::size_t pulsar;
  const DistanceRule* rule;
  float cycles;        ///< of the Earth term
  float rate_per_kpc;  ///< the delay over the time to merger
  float size;          ///< of the Earth term
  float data_scale;
  bool precise;  ///< the mean over the phase is good to about 1e-3, and otherwise to 0.02
  std::array<float, earth_parts> earth;
};

/// The log of the likelihood ratio of a pulsar term, and its derivatives.
struct PulsarTermMean {
  float value;
  float by_cycles;
  float by_rate;
  float by_log_size;
  std::array<float, earth_parts> by_earth;
};

/// Over distance and phase, with the Earth term taken out of the data.
PulsarTermMean mean_of_pulsar_term(const PulsarTermProblem& problem, std::vector<float>& scratch);

/// The value alone. `node_weights`, if given as zeros, is set in proportion to the posterior of
/// each distance.
float log_mean_of_pulsar_term(const PulsarTermProblem& problem, std::vector<float>& scratch,
                              std::span<float> node_weights = {});

/// Over a subband, a sinusoid's products are Chebyshev series with this many terms.
inline constexpr std::size_t subband_terms = 12;

struct SubbandPulsar {
  static constexpr std::size_t parts = 5;  ///< as in WaveProducts

  std::array<float, 3> direction;
  std::array<float, 2> gain;
  std::array<std::array<float, subband_terms>, parts> products;
};

/// Steady sources, one in each lane.
struct SteadyBlock {
  enum Field : std::size_t {
    place,  ///< in the subband, from -1 to 1
    direction,
    east = direction + 3,
    north = east + 3,
    plus_amplitude = north + 3,
    cross_amplitude = plus_amplitude + 2,
    log_ratio = cross_amplitude + 2,
    field_count
  };

  std::array<std::array<float, node_block>, field_count> fields;
};

/// One pulsar's terms of those sources; see phase_mean. u = 1 is a term equal to the Earth term.
struct SteadyTerms {
  enum Field : std::size_t {
    lag,  ///< 1 - cos(angle from the source)
    linear,
    quadratic = linear + 2,
    log_mean = quadratic + 2,
    log_ratio,
    field_count
  };

  std::array<std::array<float, node_block>, field_count> fields;
};

struct SteadyProblem {
  std::span<const SubbandPulsar> pulsars;
  float data_scale;     ///< of the data and the signal alike
  float allowed_power;  ///< a source whose Earth term is louder gets a likelihood of 0
  bool precise;
};

/// Sets the log of each source's likelihood ratio, averaged over free pulsar phases.
void steady_log_ratios(const SteadyProblem& problem, SteadyBlock& block,
                       std::span<SteadyTerms> terms);

/// One pulsar's product with a wave, and that wave's metric.
struct WaveProducts {
  float data_re = 0;
  float data_im = 0;
  float mean = 0;
  float skew_re = 0;
  float skew_im = 0;
};

/// Sets the data's products with a chirp, from weights [pulsar][time] at `times`. There is a
/// multiple of node_block of those.
void project_on_chirp(std::span<const float> times, std::span<const float> weights, float cycles,
                      float rate, std::span<WaveProducts> products, std::vector<float>& scratch);

/// Roughly what a pulsar term adds to the log of the likelihood ratio, on its own:
/// [smoothing][level] [frequency]. Level l has the squared amplitude 2^l / 8, and each smoothing
/// doubles the spread of the frequency.
struct GainTable {
  static constexpr std::size_t per_cycle = 4;
  static constexpr std::size_t levels = 20;
  static constexpr std::size_t smoothings = 6;
  static constexpr float lowest_level = 0.125F;

  std::size_t frequencies = 0;  ///< a multiple of node_block
  std::vector<float> values;
  float level_unit = 1;      ///< turns the scan's squared amplitudes into those of the levels
  float relative_width = 0;  ///< of the delay
};

/// From the squared S/N of a unit amplitude, and the data's squared S/N, at each frequency.
void fill_gains(std::span<const float> metrics, std::span<const float> powers, GainTable& table);

/// One pulsar at a block of sky positions.
struct PatternBlock {
  std::array<float, node_block> plus;
  std::array<float, node_block> cross;
  std::array<float, node_block> delay;
};

/// The best position in each lane of the blocks.
struct ScanHits {
  std::array<float, node_block> score;
  std::array<float, node_block> block;
  std::array<std::array<float, node_block>, 4> amplitudes;  ///< plus, then cross
};

struct ScanProblem {
  std::span<const PatternBlock> patterns;  ///< [block][pulsar]
  std::span<const WaveProducts> products;
  std::span<const GainTable> gains;
  float cycles;
  std::span<const float> rates;
};

/// Fits the Earth term at each position, and returns its highest value. For each rate, adds the
/// gains of the pulsar terms and keeps the best hits.
float scan_sky(const ScanProblem& problem, std::span<ScanHits> hits);

}  // namespace cwswarm
