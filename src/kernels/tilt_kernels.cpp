// Compiles the kernels of importance sampling for every instruction set, as kernels.cpp does.

#if defined(__aarch64__) && !defined(__clang__)
#pragma GCC target("+crypto")
#endif

#include "kernels/tilt_kernels.hpp"

#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

#include "core/constants.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/tilt_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace cwswarm::tilt_simd::HWY_NAMESPACE {
#include "kernels/lanes-inl.hpp"
#include "kernels/float_bits-inl.hpp"
#include "kernels/phase_mean-inl.hpp"
#include "kernels/tilt_ratio-inl.hpp"
}  // namespace cwswarm::tilt_simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
// clang-format on

#if HWY_ONCE
namespace cwswarm {
namespace tilt_simd {

HWY_EXPORT(earth_terms_on_target);
HWY_EXPORT(sources_on_target);

}  // namespace tilt_simd

double log_ratio_of_earth_terms(const TiltProblem& problem, std::span<const float> variances) {
  using namespace tilt_simd;
  return HWY_DYNAMIC_DISPATCH(earth_terms_on_target)(problem, variances);
}

double log_ratio_of_sources(const TiltProblem& problem, std::span<const ListedSources> sources) {
  using namespace tilt_simd;
  return HWY_DYNAMIC_DISPATCH(sources_on_target)(problem, sources);
}

}  // namespace cwswarm
#endif
