#include "search/evolving/expansion_store.hpp"

#include "search/evolving/evolving_tuning.hpp"

namespace cwswarm::evolving {

namespace {

constexpr std::size_t most_family_bytes = std::size_t{1} << 26;
constexpr std::size_t most_expansion_bytes = std::size_t{1} << 27;

}  // namespace

void ExpansionStore::clear() {
  for (auto& expansions : expansions_) expansions.clear();
  std::size_t bytes = 0;
  for (const auto& [rate, family] : families_) bytes += family->bytes();
  if (bytes > most_family_bytes) families_.clear();
}

std::shared_ptr<TermFamily> ExpansionStore::family(double rate_at_one_cycle_hz, bool exact) {
  if (rate_at_one_cycle_hz > 0) {
    if (exact) return std::make_shared<TermFamily>(array_, rate_at_one_cycle_hz);
    constexpr double step = tuning::evolving::family_log_rate_step;
    rate_at_one_cycle_hz = std::exp(step * std::round(std::log(rate_at_one_cycle_hz) / step));
  }
  std::shared_ptr<TermFamily>& kept = families_[rate_at_one_cycle_hz];
  if (!kept) kept = std::make_shared<TermFamily>(array_, rate_at_one_cycle_hz);
  return kept;
}

EarthExpansion& ExpansionStore::near(const Chirp& chirp, const Reach& reach) {
  const Track track = track_of(chirp, array_.span_s());
  std::vector<std::unique_ptr<EarthExpansion>>& expansions = expansions_[reach.exact ? 1 : 0];
  for (const std::unique_ptr<EarthExpansion>& expansion : expansions) {
    if (reach.holds(expansion->centre(), track)) return *expansion;
  }
  const std::size_t expansion_bytes = 2 * sizeof(double) * earth_parts * array_.noises().size() *
                                      array_.wideband().basis.functions();
  if (expansions.size() * expansion_bytes > most_expansion_bytes)
    expansions.erase(expansions.begin());
  const double rate_hz =
      track.drift < reach.drift / 2
          ? 0
          : chirp.rate_hz / to_eight_thirds(chirp.frequency_hz * array_.span_s());
  return *expansions.emplace_back(
      std::make_unique<EarthExpansion>(array_, chirp, family(rate_hz, reach.exact)));
}

}  // namespace cwswarm::evolving
