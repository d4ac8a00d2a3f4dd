// Compiles the kernels of the steady searches for every instruction set, and picks one at run time.

// Highway's NEON set is built with this extension, but GCC leaves it off implicit constructors and
// then cannot inline into them. None of its instructions is used.
#if defined(__aarch64__) && !defined(__clang__)
#pragma GCC target("+crypto")
#endif

#include "kernels/kernels.hpp"

#include <algorithm>
#include <functional>
#include <numbers>
#include <vector>

#include "core/constants.hpp"
#include "core/stop.hpp"
#include "kernels/circle_nodes.hpp"
#include "kernels/share_out.hpp"
#include "kernels/tuning.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace cwswarm::HWY_NAMESPACE {
#include "kernels/lanes-inl.hpp"
#include "kernels/float_bits-inl.hpp"
#include "kernels/wave-inl.hpp"
#include "kernels/isotropic_terms-inl.hpp"
#include "kernels/ellipse-inl.hpp"
#include "kernels/metric_terms-inl.hpp"
#include "kernels/linear_fits-inl.hpp"
#include "kernels/descent-inl.hpp"
}  // namespace cwswarm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
// clang-format on

#if HWY_ONCE
namespace cwswarm {

HWY_EXPORT(descend_on_target);
HWY_EXPORT(fit_on_target);
HWY_EXPORT(fit_bases_on_target);
HWY_EXPORT(guess_on_target);
HWY_EXPORT(project_on_target);

namespace {

/// In parts of a tenth of a second or so, with a stop heeded before each. No particle sees another.
template <class Work>
void in_parts(const Problem& problem, std::span<ParticleBlock> blocks, const Work& work) {
  const std::size_t most = 1 + (std::size_t{1} << 18) / problem.pulsars.size();
  for (std::size_t first = 0; first < blocks.size(); first += most) {
    heed_stop();
    work(blocks.subspan(first, std::min(most, blocks.size() - first)));
  }
}

}  // namespace

void descend(const Problem& problem, std::span<ParticleBlock> blocks, int steps) {
  in_parts(problem, blocks, [&](std::span<ParticleBlock> part) {
    HWY_DYNAMIC_DISPATCH(descend_on_target)(problem, part, steps);
  });
}

void fit_earth_term(const Problem& problem, std::span<ParticleBlock> blocks) {
  in_parts(problem, blocks, [&](std::span<ParticleBlock> part) {
    HWY_DYNAMIC_DISPATCH(fit_on_target)(problem, part, {});
  });
}

void fit_given_phases(const Problem& problem, std::span<ParticleBlock> blocks,
                      std::span<const float> phases_turns) {
  heed_stop();
  HWY_DYNAMIC_DISPATCH(fit_on_target)(problem, blocks, phases_turns);
}

void guess_amplitudes(const Problem& problem, std::span<ParticleBlock> blocks) {
  in_parts(problem, blocks, [&](std::span<ParticleBlock> part) {
    HWY_DYNAMIC_DISPATCH(guess_on_target)(problem, part);
  });
}

float project_on_bases(std::span<const BasisBlock> bases, std::span<const PulsarDatum> data,
                       std::span<float> values) {
  heed_stop();
  return HWY_DYNAMIC_DISPATCH(project_on_target)(bases, data, values);
}

EarthTermForm earth_term_form(const PulsarDatum& datum, float weight) {
  const float along_re = weight * datum.axis_re;
  const float along_im = weight * datum.axis_im;
  const float across_re = -datum.axis_ratio * along_im;
  const float across_im = datum.axis_ratio * along_re;
  return {.re_re = along_re * along_re + across_re * across_re,
          .re_im = along_re * along_im + across_re * across_im,
          .im_im = along_im * along_im + across_im * across_im,
          .pull_re = datum.whitened_re * along_re + datum.whitened_im * across_re,
          .pull_im = datum.whitened_re * along_im + datum.whitened_im * across_im};
}

float fit_on_bases(std::span<const BasisBlock> bases, std::span<const EarthTermForm> forms,
                   std::span<float> values) {
  heed_stop();
  return HWY_DYNAMIC_DISPATCH(fit_bases_on_target)(bases, forms, values);
}

}  // namespace cwswarm
#endif
