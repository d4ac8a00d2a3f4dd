#include "products/expansion_lattice.hpp"

namespace cwswarm {
namespace {

// The lattice of Earth terms, and of the masses of pulsar terms, up to an S/N of 10. Each fourfold
// S/N halves the first two, and divides the third by three. They were chosen with the constants of
// posterior/tuning.hpp.
constexpr double lattice_cycles = 0.5;
constexpr double lattice_drift = 0.8;
constexpr double lattice_log_rate = 0.1;

constexpr std::size_t most_lattice_bytes = std::size_t{3} << 26;
constexpr std::size_t most_lattice_family_bytes = std::size_t{1} << 26;

}  // namespace

void ExpansionLattice::start(double lowest_hz) {
  lowest_cycles_ = lowest_hz * array_.span_s();
  expansions_.clear();
}

void ExpansionLattice::update(std::size_t pulsar) {
  for (const auto& [rate, family] : families_) family->forget(array_.pulsars()[pulsar].noise);
  for (const auto& [place, expansion] : expansions_) expansion->update(pulsar);
}

/// As near to that track as the basis allows.
Chirp ExpansionLattice::centre_of(const Track& track) const {
  const SinusoidBasis& basis = array_.wideband().basis;
  const double cycles = std::min(track.cycles, basis.highest_hz * basis.span_s);
  double low_hz = 0;
  double high_hz = 1 / basis.span_s;
  for (int halving = 0; halving < 24 && track.drift > 0; ++halving) {
    const Chirp chirp = chirp_with(cycles, (low_hz + high_hz) / 2, basis.span_s);
    const bool is_short =
        basis_holds(basis, chirp) && track_of(chirp, basis.span_s).drift < track.drift;
    (is_short ? low_hz : high_hz) = chirp.rate_hz;
  }
  return chirp_with(cycles, low_hz, basis.span_s);
}

EarthExpansion& ExpansionLattice::at(const Chirp& chirp, double power) {
  long level = 0;
  double cycles_step = lattice_cycles * std::min(1.0, lowest_cycles_);
  double drift_step = lattice_drift * std::min(1.0, lowest_cycles_);
  double rate_step = lattice_log_rate;
  for (double reach = 100; power > reach && level < 3; reach *= 16, ++level) {
    cycles_step /= 2;
    drift_step /= 2;
    rate_step /= 3;
  }
  const double span_s = array_.span_s();
  const Track track = track_of(chirp, span_s);
  // Pulsar terms that drift by less than this are as near to steady ones as to the nearest mass.
  const bool drifts = track.drift > rate_step / 10;
  const double log_rate =
      drifts ? std::log(chirp.rate_hz) - 8.0 / 3 * std::log(chirp.frequency_hz * span_s) : 0;
  const std::array key{level, static_cast<long>(track.cycles / cycles_step),
                       std::lround(track.drift / drift_step), std::lround(log_rate / rate_step)};
  if (const auto found = expansions_.find(key); found != expansions_.end()) return *found->second;

  const std::size_t expansion_bytes =
      array_.noises().size() * (sizeof(double) * earth_parts * array_.wideband().basis.functions() +
                                sizeof(EarthCross) * array_.cycle_count()) +
      array_.pulsars().size() * sizeof(CycleTable) * array_.cycle_count();
  std::size_t family_bytes = 0;
  for (const auto& [rate, family] : families_) family_bytes += family->bytes();
  if (family_bytes > most_lattice_family_bytes) families_.clear();
  if (families_.empty() || expansions_.size() * expansion_bytes > most_lattice_bytes)
    expansions_.clear();

  const double rate_hz = drifts ? std::exp(static_cast<double>(key[3]) * rate_step) : 0;
  std::shared_ptr<TermFamily>& family = families_[rate_hz];
  if (!family) family = std::make_shared<TermFamily>(array_, rate_hz);
  const Chirp centre = centre_of({(static_cast<double>(key[1]) + 0.5) * cycles_step,
                                  static_cast<double>(key[2]) * drift_step});
  return *(expansions_[key] = std::make_unique<EarthExpansion>(array_, centre, family));
}

}  // namespace cwswarm
