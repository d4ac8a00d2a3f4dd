#include "products/earth_expansion.hpp"

namespace cwswarm {
namespace {

double cardinal_cubic(std::size_t node, double time) {
  double value = 1;
  for (const double root : EarthExpansion::time_nodes) {
    if (root != EarthExpansion::time_nodes[node])
      value *= (time - root) / (EarthExpansion::time_nodes[node] - root);
  }
  return value;
}

}  // namespace

EarthExpansion::EarthExpansion(ArrayProducts& array, const Chirp& centre,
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

void EarthExpansion::update(std::size_t pulsar) {
  const std::size_t noise = array_.pulsars()[pulsar].noise;
  const std::size_t cycles = array_.cycle_count();
  products_[noise] = {};
  inner_products(parts_, array_.pulsars()[pulsar].data, data_[pulsar]);
  inner_products(parts_, products_for(noise, parts_), grams_[noise]);
  std::fill_n(&cross_at_[noise * cycles], cycles, nullptr);
  for (std::size_t j = 0; j < array_.pulsars().size(); ++j) {
    if (array_.pulsars()[j].noise == noise) std::fill_n(&table_at_[j * cycles], cycles, nullptr);
  }
  // The old tables are freed only all together.
  if (tables_.size() <= 2 * table_at_.size()) return;
  std::ranges::fill(table_at_, nullptr);
  std::ranges::fill(cross_at_, nullptr);
  tables_.clear();
  crosses_.clear();
}

const WaveColumns& EarthExpansion::products_for(std::size_t noise, const WaveColumns& waves) {
  constexpr std::size_t block = 4;
  auto& [columns, is_set] = products_[noise];
  const std::size_t end = waves.first + waves.length;
  if (columns.length < end) {
    // The pulsar terms lie below the Earth term, or just above the centre of its expansion.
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

const CycleTable& EarthExpansion::at(std::size_t pulsar, std::size_t cycle) {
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

std::span<const CycleTable* const> EarthExpansion::tables_of(
    const PulsarTermProblem& problem) const {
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

}  // namespace cwswarm
