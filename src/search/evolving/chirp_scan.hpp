#pragma once

#include "core/random.hpp"
#include "products/term_family.hpp"
#include "search/evolving/chirp_limits.hpp"

namespace cwswarm::evolving {

/// Finds where to start climbing. It fits the Earth term on a grid of frequency, drift and sky, and
/// adds what the pulsar terms would roughly gain at each mass.
class ChirpScan {
 public:
  explicit ChirpScan(ArrayProducts& array);

  /// Scans the array's present data at these positions.
  void run(TermFamily& steady, const ChirpLimits& limits, std::vector<SkyFrame> sky,
           double scanned_share);

  /// Roughly the squared S/N of the loudest signal that the data may hold.
  [[nodiscard]] double power() const { return power_; }

  /// At most `count`, best first. They suit a binary whose pulsar terms have left the Earth term.
  [[nodiscard]] std::vector<Binary> best_starts(std::size_t count);

  /// For a binary whose terms overlap: at a frequency with much power, and otherwise at random.
  [[nodiscard]] Binary random_start(const SkyFrame& sky, RandomStream& random) const;

 private:
  struct Template {
    Chirp chirp;
    double cycles = 0;
    double lowest_rate_hz = 0;  ///< of the chirps that it stands for
    double highest_rate_hz = 0;
    double earth_value = 0;
    double start_weight = 0;  ///< summed over the templates up to this one
  };

  struct Hit {
    float score;
    std::size_t of_template;
    double rate_hz;
    std::size_t position;
    Amplitudes amplitudes;
  };

  void place_templates(const ChirpLimits& limits);
  void place_sky(std::vector<SkyFrame> sky);
  void load_steady(TermFamily& steady);
  void load_times();
  void project(const Template& wave, std::span<WaveProducts> products);
  void make_gains();
  void add_hits(std::size_t of_template);
  void weigh_starts();

  [[nodiscard]] WaveProducts steady_products(std::size_t pulsar, double cycles) const;
  [[nodiscard]] std::span<const WaveProducts> products_of(std::size_t of_template) const;

  static constexpr std::size_t time_parts = 12;

  ArrayProducts& array_;
  std::vector<std::array<double, time_parts>> time_shares_;  ///< of each noise's weight
  std::vector<float> times_;

  std::vector<Template> templates_;  ///< the steady ones first
  std::size_t steady_templates_ = 0;
  std::vector<SkyFrame> sky_;
  std::vector<PatternBlock> patterns_;

  double data_scale_ = 1;  ///< brings a loud signal within the levels of the gains
  double power_ = 0;
  std::vector<CycleTable> steady_;      ///< [pulsar][cycle]
  std::vector<float> time_weights_;     ///< [pulsar][time]
  std::vector<WaveProducts> products_;  ///< [template][pulsar]
  std::vector<GainTable> gains_;
  std::vector<Hit> hits_;
  std::vector<float> scratch_;
};

}  // namespace cwswarm::evolving
