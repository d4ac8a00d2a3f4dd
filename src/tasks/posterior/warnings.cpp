#include "tasks/posterior/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/messages.hpp"
#include "core/words.hpp"

namespace cwswarm {
namespace {

constexpr double fewest_quiet_samples = 200;
constexpr double fewest_quiet_noise_draws = 10;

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

/// What the runs have not reached, if the sampler had to find out how many it needs.
void warn_of_cap(const PosteriorSummary& posterior, const PosteriorPrecision& precision,
                 std::vector<std::string>& warnings) {
  std::vector<std::string> missing;
  if (!precision.has_bayes_factor) {
    missing.push_back(fmt::format("ln B is not good to {:g}{}", promised_bayes_error,
                                  precision.withholds_bayes_factor ? " and is not given" : ""));
  }
  if (precision.rough_limits > 0) {
    missing.push_back(fmt::format("{} of the limits {} not good to {:g}%", precision.rough_limits,
                                  precision.rough_limits > 1 ? "are" : "is",
                                  100 * promised_limit_error));
  }
  if (precision.withholds_samples) missing.emplace_back("the parameters are not given");
  if (missing.empty()) return;
  std::size_t runs = 0;
  for (const SubbandRuns& subband : posterior.subbands) runs += subband.runs.size();
  warnings.push_back(fmt::format(
      "the sampler has not converged in {} runs: {}. If the work was stopped, run it again. "
      "Otherwise it has reached its cap: give `effort 30`, on more threads or ranks, or narrow the "
      "band and the priors"_msg,
      runs, joined(missing, "; ")));
}

}  // namespace

std::vector<std::string> posterior_warnings(const PosteriorSummary& posterior,
                                            const PosteriorPrecision& precision) {
  std::vector<std::string> warnings;
  if (posterior.sources.empty()) return warnings;
  const double noise_draws = effective_noise_draws(posterior.subbands);
  const bool draws_without_source = posterior.subbands.front().runs.front().noise_draw.has_value();
  if (precision.chain_shortfall > 0) {
    warnings.push_back(fmt::format(
        "the noise chain has no draws at the lower red noise that a source leaves, so ln B is too "
        "low by about {:.1f}, and the errors say so. Sample that noise with the source: in place "
        "of "
        "the chain give `common-amplitude fit` and `red-noise fit`"_msg,
        precision.chain_shortfall));
  } else if (draws_without_source && noise_draws < fewest_quiet_noise_draws) {
    warnings.push_back(fmt::format(
        "too few noise draws count: {:.1f}, where ln B and its error need {:.0f} or more; raise "
        "`noise-draws`. Noise that was drawn without a source absorbs part of a loud one, and ln B "
        "is then probably too low"_msg,
        noise_draws, fewest_quiet_noise_draws));
  }
  if (precision.goes_on()) {
    warn_of_cap(posterior, precision, warnings);
  } else if (posterior.whole.bayes.error > largest_given_error) {
    warnings.push_back(fmt::format(
        "the independent runs disagree: the error of ln B is {:.2f}, and may be larger than they "
        "show; leave out `effort`, or raise it to 10 times what it is"_msg,
        posterior.whole.bayes.error));
  }
  if (posterior.effective_samples < fewest_quiet_samples) {
    warnings.push_back(fmt::format(
        "too few effective samples: {:.0f}, where intervals need {:.0f} or more; raise `effort`"_msg,
        posterior.effective_samples, fewest_quiet_samples));
  }
  if (precision.has_missed_peak) {
    warnings.push_back(fmt::format(
        "the sampler has missed a peak: a search reaches a statistic of {:.1f} and the samples "
        "only "
        "{:.1f}, so ln B may be too low and the posterior wrong; raise `effort`, or narrow "
        "`prior-chirp-mass` and the band to where search finds the source"_msg,
        precision.peak_value, precision.highest_value));
  }
  warn_of_piles(posterior, warnings);
  return warnings;
}

}  // namespace cwswarm
