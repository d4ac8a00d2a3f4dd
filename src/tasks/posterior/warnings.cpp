#include "tasks/posterior/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include "core/messages.hpp"

namespace cwswarm {
namespace {

constexpr double largest_quiet_error = 0.3;
constexpr double fewest_quiet_samples = 200;
constexpr double fewest_quiet_noise_draws = 10;

/// In twice the log-likelihood. Thousands of samples come within a few of a peak that they hold.
constexpr double missed_peak_margin = 25;

/// -1 or 1 if a narrow posterior is cut off by the lower or the upper end of its prior, else 0.
int piled_end(const std::vector<ModelSource>& sources, double Source::*number, LogRange prior) {
  std::vector<double> shares;
  shares.reserve(sources.size());
  for (const Source& source : sources)
    shares.push_back(std::log(source.*number / prior.low) / prior.log_width());
  const auto [low, high] = summarise_marginal(shares).interval;
  constexpr double narrow = 0.5;
  // A Gaussian has its 5% point this near to an end that lies within 1.4 deviations of its peak.
  const double near = 0.07 * (high - low);
  if (!(high - low < narrow)) return 0;
  // Data that only bound a parameter from above leave it flat down to the lower end, and rightly
  // so.
  const bool is_only_bounded = (high - low) * prior.log_width() > std::log(10.0);
  return low < near && !is_only_bounded ? -1 : 1 - high < near ? 1 : 0;
}

void warn_of_piles(const PosteriorSummary& posterior, std::vector<std::string>& warnings) {
  const BinaryPrior& prior = posterior.prior;
  const auto check = [&](const char* name, double Source::*number, LogRange ends,
                         const char* lower_option, const char* upper_option) {
    const int end = ends.high > ends.low ? piled_end(posterior.sources, number, ends) : 0;
    if (end == 0) return;
    warnings.push_back(fmt::format(
        "the posterior of {} is piled against the {} end of its prior, {:g}, so ln B and the "
        "intervals depend on that end; {} {}",
        name, end < 0 ? "lower" : "upper", end < 0 ? ends.low : ends.high,
        end < 0 ? "lower" : "raise", end < 0 ? lower_option : upper_option));
  };
  check("the frequency", &Source::frequency_hz, prior.frequency_hz, "`fmin`"_msg, "`fmax`"_msg);
  if (!prior.host_distance_mpc)
    check("h0", &Source::h0, prior.h0, "the start of `prior-h0`"_msg, "the end of `prior-h0`"_msg);
  if (prior.has_chirp_mass()) {
    check("the chirp mass", &Source::chirp_mass_msun, prior.chirp_mass_msun,
          "the start of `prior-chirp-mass`"_msg, "the end of `prior-chirp-mass`"_msg);
  }
}

}  // namespace

std::vector<std::string> posterior_warnings(const PosteriorSummary& posterior, double peak_value) {
  std::vector<std::string> warnings;
  if (posterior.sources.empty()) return warnings;
  const double noise_draws = effective_noise_draws(posterior.subbands);
  if (noise_draws < fewest_quiet_noise_draws) {
    warnings.push_back(
        fmt::format("too few noise draws count: {:.1f}, where ln B and its error need {:.0f} or "
                    "more; raise `noise-draws`. Noise that was fitted without a source absorbs "
                    "part of a loud one, and ln B is then probably too low"_msg,
                    noise_draws, fewest_quiet_noise_draws));
  } else if (posterior.whole.bayes.error > largest_quiet_error) {
    warnings.push_back(
        fmt::format("the independent runs disagree: the error of ln B is {:.2f}, and may be larger "
                    "than they show; raise `effort`, to 10 times what it is"_msg,
                    posterior.whole.bayes.error));
  }
  if (posterior.effective_samples < fewest_quiet_samples) {
    warnings.push_back(
        fmt::format("too few effective samples: {:.0f}, where intervals need {:.0f} or more; raise "
                    "`effort`"_msg,
                    posterior.effective_samples, fewest_quiet_samples));
  }
  double highest = 0;
  for (const SubbandRuns& subband : posterior.subbands) {
    for (const SamplerRun& run : subband.runs) highest = std::max(highest, run.highest_value);
  }
  if (highest < peak_value - missed_peak_margin) {
    warnings.push_back(fmt::format(
        "the sampler has missed a peak: a search reaches a statistic of {:.1f} and the samples "
        "only {:.1f}, so ln B may be too low and the posterior wrong; raise `effort`, or narrow "
        "`prior-chirp-mass` and the band to where search finds the source"_msg,
        peak_value, highest));
  }
  warn_of_piles(posterior, warnings);
  return warnings;
}

}  // namespace cwswarm
