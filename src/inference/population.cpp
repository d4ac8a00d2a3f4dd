#include "inference/population.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cwswarm {
namespace {

/// `count` indices in proportion to the weights, by systematic resampling, in random order.
std::vector<std::size_t> draw_indices(std::span<const double> weights, std::size_t count,
                                      RandomStream& random) {
  const double step =
      std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(count);
  std::vector<std::size_t> indices(count);
  double left = step * random.uniform();
  std::size_t index = 0;
  for (std::size_t i = 0; i < count; ++i, left += step) {
    for (; left >= weights[index] && index + 1 < weights.size(); ++index) left -= weights[index];
    indices[i] = index;
    std::swap(indices[i], indices[random.bits() % (i + 1)]);
  }
  return indices;
}

bool is_angle(std::size_t field) { return field < SourceBlock::sin_latitude; }

}  // namespace

Population::Population(std::size_t blocks, const Box& box, std::span<const float> slot_misfits,
                       RandomStream& random)
    : box_(box),
      sources_(blocks),
      misfits_(blocks * block_size),
      trials_(blocks),
      trial_misfits_(misfits_.size()),
      allowances_(4 * misfits_.size()) {
  std::vector<double> weights;
  for (const double misfit : slot_misfits) weights.push_back(std::exp(-misfit / 2));
  const std::vector<std::size_t> slots = draw_indices(weights, misfits_.size(), random);
  for (std::size_t i = 0; i < slots.size(); ++i) {
    auto& fields = sources_[i / block_size].fields;
    for (std::size_t f = 0; f < SourceBlock::slot; ++f) {
      fields[f][i % block_size] = static_cast<float>(random.uniform(box[f].low, box[f].high));
    }
    fields[SourceBlock::slot][i % block_size] =
        static_cast<float>(slots[i]) + 0.99F * static_cast<float>(random.uniform());
    misfits_[i] = slot_misfits[slots[i]];
  }
  for (float& allowance : allowances_)
    allowance = static_cast<float>(-2 * std::log1p(-random.uniform()));
}

void Population::change_to(const Misfit& misfit, RandomStream& random) {
  misfit(sources_, trial_misfits_);
  std::vector<double> weights(misfits_.size());
  std::transform(misfits_.begin(), misfits_.end(), trial_misfits_.begin(), weights.begin(),
                 std::minus<double>());
  const double highest = *std::max_element(weights.begin(), weights.end());
  for (double& weight : weights) weight = std::exp((weight - highest) / 2);

  const std::vector<std::size_t> parents = draw_indices(weights, weights.size(), random);
  for (std::size_t i = 0; i < parents.size(); ++i) {
    for (std::size_t f = 0; f < SourceBlock::field_count; ++f) {
      trials_[i / block_size].fields[f][i % block_size] =
          sources_[parents[i] / block_size].fields[f][parents[i] % block_size];
    }
    misfits_[i] = trial_misfits_[parents[i]];
  }
  std::swap(sources_, trials_);
}

/// Differential evolution (ter Braak 2006): a step along the difference of two other samples has
/// the posterior's own scales and correlations. Some steps change only some of the parameters.
void Population::propose(std::size_t block, RandomStream& random) {
  const auto other = [&]() -> const SourceBlock& {
    return sources_[(block + 1 + random.bits() % (sources_.size() - 1)) % sources_.size()];
  };
  const SourceBlock& from = other();
  const SourceBlock& to = other();
  // A whole difference jumps between modes, and a small part of it stays within one.
  const auto length = static_cast<float>(std::min(1.0, std::exp(random.uniform(-2.5, 0.3))));
  const std::uint64_t chosen = random.uniform() < 0.6 ? ~0ULL : random.bits();
  for (std::size_t f = 0; f < SourceBlock::field_count; ++f) {
    const float scale = ((chosen >> f) & 1U) != 0 ? length : 0;
    const std::array<float, block_size> now = sources_[block].fields[f];
    std::array<float, block_size>& trial = trials_[block].fields[f];
    const float wrap = is_angle(f) ? 1 : 0;
#pragma omp simd
    for (std::size_t lane = 0; lane < block_size; ++lane) {
      float difference = to.fields[f][lane] - from.fields[f][lane];
      difference -= wrap * static_cast<float>(static_cast<int>(2 * difference));
      const float value = now[lane] + scale * difference;
      trial[lane] = value - wrap * static_cast<float>(static_cast<int>(value + 1) - 1);
    }
  }
  // Now and then any frequency, so that peaks trade samples even when none is left in one of them.
  if (random.uniform() < 0.05) {
    trials_[block] = sources_[block];
    for (float& slot : trials_[block].fields[SourceBlock::slot]) {
      slot = static_cast<float>(random.uniform(0, box_[SourceBlock::slot].high));
    }
  }
}

double Population::move(const Misfit& misfit, RandomStream& random) {
  std::vector<std::int32_t> inside(misfits_.size(), 1);
  for (std::size_t b = 0; b < sources_.size(); ++b) {
    propose(b, random);
    for (std::size_t f = SourceBlock::sin_latitude; f < SourceBlock::field_count; ++f) {
      const Interval limits = box_[f];
#pragma omp simd
      for (std::size_t lane = 0; lane < block_size; ++lane) {
        const float value = trials_[b].fields[f][lane];
        const float clamped = std::min(std::max(value, limits.low), limits.high);
        inside[b * block_size + lane] &= static_cast<std::int32_t>(clamped == value);
        trials_[b].fields[f][lane] = clamped;
      }
    }
  }
  misfit(trials_, trial_misfits_);

  const float* allowance = &allowances_[random.bits() % (allowances_.size() - misfits_.size())];
  std::size_t moved = 0;
  for (std::size_t i = 0; i < misfits_.size(); ++i) {
    if (inside[i] == 0 || trial_misfits_[i] >= misfits_[i] + allowance[i]) continue;
    for (std::size_t f = 0; f < SourceBlock::field_count; ++f) {
      sources_[i / block_size].fields[f][i % block_size] =
          trials_[i / block_size].fields[f][i % block_size];
    }
    misfits_[i] = trial_misfits_[i];
    ++moved;
  }
  return static_cast<double>(moved) / static_cast<double>(misfits_.size());
}

}  // namespace cwswarm
