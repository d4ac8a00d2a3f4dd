#include "statistics/sky_moves.hpp"

#include <limits>

namespace cwswarm {
namespace {

bool is_angle(std::size_t field) { return field < SourceBlock::sin_latitude; }

}  // namespace

SkyPopulation SkyMoves::start(std::size_t blocks, std::span<const float> table_row_chi_squares) {
  std::vector<SourceBlock> sources(blocks);
  std::vector<float> chi_squares(blocks * block_size);
  std::vector<double> weights;
  for (const double chi_square : table_row_chi_squares)
    weights.push_back(std::exp(-chi_square / 2));
  const std::vector<std::size_t> table_rows = draw_indices(weights, chi_squares.size(), random_);
  for (std::size_t i = 0; i < table_rows.size(); ++i) {
    auto& fields = sources[i / block_size].fields;
    for (std::size_t f = 0; f < SourceBlock::table_row; ++f) {
      fields[f][i % block_size] = static_cast<float>(random_.uniform(box_[f].low, box_[f].high));
    }
    fields[SourceBlock::table_row][i % block_size] =
        static_cast<float>(table_rows[i]) + 0.99F * static_cast<float>(random_.uniform());
    chi_squares[i] = table_row_chi_squares[table_rows[i]];
  }
  allowances_.resize(chi_squares.size());
  drawn_.resize(4 * chi_squares.size());
  for (float& rise : drawn_) rise = static_cast<float>(-2 * std::log1p(-random_.uniform()));
  return {std::move(sources), std::move(chi_squares)};
}

/// Differential evolution (ter Braak 2006): a step along the difference of two other samples has
/// the posterior's own scales and correlations. Some steps change only some of the parameters.
void SkyMoves::propose(std::span<const SourceBlock> sources, std::size_t block,
                       SourceBlock& trial) {
  const auto other = [&]() -> const SourceBlock& {
    return sources[(block + 1 + random_.bits() % (sources.size() - 1)) % sources.size()];
  };
  const SourceBlock& from = other();
  const SourceBlock& to = other();
  // A whole difference jumps between modes, and a small part of it stays within one.
  const auto length = static_cast<float>(std::min(1.0, std::exp(random_.uniform(-2.5, 0.3))));
  const std::uint64_t chosen = random_.uniform() < 0.6 ? ~0ULL : random_.bits();
  for (std::size_t f = 0; f < SourceBlock::field_count; ++f) {
    const float scale = ((chosen >> f) & 1U) != 0 ? length : 0;
    const std::array<float, block_size> now = sources[block].fields[f];
    const float wrap = is_angle(f) ? 1 : 0;
#pragma omp simd
    for (std::size_t lane = 0; lane < block_size; ++lane) {
      float difference = to.fields[f][lane] - from.fields[f][lane];
      difference -= wrap * static_cast<float>(static_cast<int>(2 * difference));
      const float value = now[lane] + scale * difference;
      trial.fields[f][lane] = value - wrap * static_cast<float>(static_cast<int>(value + 1) - 1);
    }
  }
  // Now and then any frequency, so that peaks trade samples even when none is left in one of them.
  if (random_.uniform() < 0.05) {
    trial = sources[block];
    for (float& table_row : trial.fields[SourceBlock::table_row]) {
      table_row = static_cast<float>(random_.uniform(0, box_[SourceBlock::table_row].high));
    }
  }
}

std::span<const float> SkyMoves::operator()(std::span<const SourceBlock> sources,
                                            std::span<SourceBlock> trials) {
  for (std::size_t b = 0; b < sources.size(); ++b) propose(sources, b, trials[b]);
  std::copy_n(&drawn_[random_.bits() % (drawn_.size() - allowances_.size())], allowances_.size(),
              allowances_.begin());
  for (std::size_t b = 0; b < sources.size(); ++b) {
    float* const allowances = &allowances_[b * block_size];
    for (std::size_t f = SourceBlock::sin_latitude; f < SourceBlock::field_count; ++f) {
      const Interval limits = box_[f];
#pragma omp simd
      for (std::size_t lane = 0; lane < block_size; ++lane) {
        const float value = trials[b].fields[f][lane];
        const float clamped = std::min(std::max(value, limits.low), limits.high);
        const float allowance = allowances[lane];
        allowances[lane] = clamped == value ? allowance : -std::numeric_limits<float>::infinity();
        trials[b].fields[f][lane] = clamped;
      }
    }
  }
  return allowances_;
}

}  // namespace cwswarm
