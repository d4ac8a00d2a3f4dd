// Compiles the kernels for an evolving binary for every instruction set, as kernels.cpp does.

#if defined(__aarch64__) && !defined(__clang__)
#pragma GCC target("+crypto")
#endif

#include "kernels/evolving_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <limits>

#include "core/constants.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/evolving_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace cwswarm::evolving_simd::HWY_NAMESPACE {
constexpr std::size_t block_size = node_block;
#include "kernels/lanes-inl.hpp"
#include "kernels/phase_mean-inl.hpp"
#include "kernels/pulsar_term-inl.hpp"
#include "kernels/chirp_scan-inl.hpp"
#include "kernels/steady_ratio-inl.hpp"
}  // namespace cwswarm::evolving_simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
// clang-format on

#if HWY_ONCE
namespace cwswarm {
namespace evolving_simd {

HWY_EXPORT(term_on_target);
HWY_EXPORT(value_on_target);
HWY_EXPORT(steady_on_target);
HWY_EXPORT(chirp_on_target);
HWY_EXPORT(gains_on_target);
HWY_EXPORT(scan_on_target);

}  // namespace evolving_simd

PulsarTermMean mean_of_pulsar_term(const PulsarTermProblem& problem, std::vector<float>& scratch) {
  using namespace evolving_simd;
  return HWY_DYNAMIC_DISPATCH(term_on_target)(problem, scratch);
}

float log_mean_of_pulsar_term(const PulsarTermProblem& problem, std::vector<float>& scratch,
                              std::span<float> node_weights) {
  using namespace evolving_simd;
  return HWY_DYNAMIC_DISPATCH(value_on_target)(problem, scratch, node_weights);
}

void steady_log_ratios(const SteadyProblem& problem, SteadyBlock& block,
                       std::span<SteadyTerms> terms) {
  using namespace evolving_simd;
  HWY_DYNAMIC_DISPATCH(steady_on_target)(problem, block, terms);
}

void project_on_chirp(std::span<const float> times, std::span<const float> weights, float cycles,
                      float rate, std::span<WaveProducts> products, std::vector<float>& scratch) {
  using namespace evolving_simd;
  scratch.resize(2 * times.size());
  HWY_DYNAMIC_DISPATCH(chirp_on_target)(times, weights, cycles, rate, products, scratch);
}

void fill_gains(std::span<const float> metrics, std::span<const float> powers, GainTable& table) {
  using namespace evolving_simd;
  table.frequencies = metrics.size();
  table.values.resize(GainTable::smoothings * GainTable::levels * table.frequencies);
  HWY_DYNAMIC_DISPATCH(gains_on_target)(metrics, powers, table);
}

float scan_sky(const ScanProblem& problem, std::span<ScanHits> hits) {
  using namespace evolving_simd;
  return HWY_DYNAMIC_DISPATCH(scan_on_target)(problem, hits);
}

}  // namespace cwswarm
#endif
