#include "search/evolving/earth_patch.hpp"

#include "search/evolving/evolving_tuning.hpp"

namespace cwswarm::evolving {
namespace {

constexpr std::size_t most_family_bytes = std::size_t{1} << 26;
constexpr std::size_t most_patch_bytes = std::size_t{1} << 27;

double cardinal_cubic(std::size_t node, double time) {
  double value = 1;
  for (const double root : EarthPatch::time_nodes) {
    if (root != EarthPatch::time_nodes[node])
      value *= (time - root) / (EarthPatch::time_nodes[node] - root);
  }
  return value;
}

}  // namespace

EarthPatch::EarthPatch(ArrayProducts& array, const Chirp& centre,
                       std::shared_ptr<TermFamily> family)
    : array_(array),
      family_(std::move(family)),
      centre_(track_of(centre, array.span_s())),
      products_(array.noises().size()),
      table_at_(array.pulsars().size() * array.cycle_count()),
      cross_at_(array.noises().size() * array.cycle_count()) {
  const double span_s = array.span_s();
  const Chirp middle = centre.from(span_s / 2);
  parts_ = array.fit().room_for(middle, middle);
  for (std::size_t node = 0; node < times; ++node) {
    const double node_s = time_nodes[node] * span_s;
    samples_[node] = {middle.growth(node_s), middle.phase_rad(node_s)};
    array.fit().append(
        [&](double time_s) -> WaveSample {
          return {middle.growth(time_s) * cardinal_cubic(node, time_s / span_s),
                  middle.phase_rad(time_s)};
        },
        parts_);
  }
  for (const ArrayPulsar& pulsar : array.pulsars())
    inner_products(parts_, pulsar.data, data_.emplace_back());
  for (std::size_t noise = 0; noise < array.noises().size(); ++noise)
    inner_products(parts_, products_for(noise, parts_), grams_.emplace_back());
}

const WaveColumns& EarthPatch::products_for(std::size_t noise, const WaveColumns& waves) {
  constexpr std::size_t block = 4;
  auto& [columns, is_set] = products_[noise];
  const std::size_t end = waves.first + waves.length;
  if (columns.length < end) {
    // The pulsar terms lie below the Earth term, or just above the centre of its patch.
    constexpr std::size_t spare = 12;
    columns.length = std::min(end + spare, array_.wideband().basis.functions());
    columns.values.resize(columns.length * earth_parts);
    is_set.assign((columns.length + block - 1) / block, false);
  }
  const NoiseProducts& model = array_.noises()[noise];
  for (std::size_t first = waves.first / block * block; first < end; first += block) {
    std::size_t last = first;
    for (; last < end && !is_set[last / block]; last += block) is_set[last / block] = true;
    if (last == first) continue;
    const std::size_t length = std::min(last, columns.length) - first;
    set_products_with_functions(model.products, parts_, first, length, columns);
    for (std::size_t part = 0; part < earth_parts; ++part) {
      for (double& product :
           std::span(columns.values).subspan(part * columns.length + first, length))
        product *= model.scale;
    }
  }
  return columns;
}

const CycleTable& EarthPatch::at(std::size_t pulsar, std::size_t cycle) {
  const CycleTable*& table = table_at_[pulsar * array_.cycle_count() + cycle];
  if (table != nullptr) return *table;
  const std::size_t noise = array_.pulsars()[pulsar].noise;
  const EarthCross*& cross = cross_at_[noise * array_.cycle_count() + cycle];
  if (cross == nullptr) {
    std::array<double, earth_parts * 2 * wave_powers> products{};
    const WaveColumns& waves = family_->waves(cycle);
    inner_products(waves, products_for(noise, waves), products);
    const double* product = products.data();
    for (ComplexPolynomial& part : crosses_.emplace_back()) {
      for (float& coefficient : part) coefficient = static_cast<float>(*product++);
    }
    cross = &crosses_.back();
  }
  tables_.push_back({family_->data(pulsar, cycle), cross, &family_->metric(noise, cycle)});
  table = &tables_.back();
  return *table;
}

std::span<const CycleTable* const> EarthPatch::tables_of(const PulsarTermProblem& problem) const {
  const auto cycle_at = [&](float distance_kpc) {
    const float growth = std::sqrt(std::sqrt(std::sqrt(1 + problem.rate_per_kpc * distance_kpc)));
    return std::min(static_cast<std::size_t>(problem.cycles / (growth * growth * growth)),
                    array_.cycle_count() - 1);
  };
  const auto [lowest, highest] = std::minmax({cycle_at(problem.rule->distances_kpc.back()),
                                              cycle_at(problem.rule->distances_kpc.front())});
  return std::span(table_at_).subspan(problem.pulsar * array_.cycle_count() + lowest,
                                      highest + 1 - lowest);
}

void PatchStore::clear() {
  for (auto& patches : patches_) patches.clear();
  std::size_t bytes = 0;
  for (const auto& [rate, family] : families_) bytes += family->bytes();
  if (bytes > most_family_bytes) families_.clear();
}

std::shared_ptr<TermFamily> PatchStore::family(double rate_at_one_cycle_hz, bool exact) {
  if (rate_at_one_cycle_hz > 0) {
    if (exact) return std::make_shared<TermFamily>(array_, rate_at_one_cycle_hz);
    constexpr double step = tuning::evolving::family_log_rate_step;
    rate_at_one_cycle_hz = std::exp(step * std::round(std::log(rate_at_one_cycle_hz) / step));
  }
  std::shared_ptr<TermFamily>& kept = families_[rate_at_one_cycle_hz];
  if (!kept) kept = std::make_shared<TermFamily>(array_, rate_at_one_cycle_hz);
  return kept;
}

EarthPatch& PatchStore::near(const Chirp& chirp, const Reach& reach) {
  const Track track = track_of(chirp, array_.span_s());
  std::vector<std::unique_ptr<EarthPatch>>& patches = patches_[reach.exact ? 1 : 0];
  for (const std::unique_ptr<EarthPatch>& patch : patches) {
    if (reach.holds(patch->centre(), track)) return *patch;
  }
  const std::size_t patch_bytes = 2 * sizeof(double) * earth_parts * array_.noises().size() *
                                  array_.wideband().basis.functions();
  if (patches.size() * patch_bytes > most_patch_bytes) patches.erase(patches.begin());
  const double rate_hz =
      track.drift < reach.drift / 2
          ? 0
          : chirp.rate_hz / to_eight_thirds(chirp.frequency_hz * array_.span_s());
  return *patches.emplace_back(
      std::make_unique<EarthPatch>(array_, chirp, family(rate_hz, reach.exact)));
}

}  // namespace cwswarm::evolving
