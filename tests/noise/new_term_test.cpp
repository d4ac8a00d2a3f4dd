// A noise term is one file and one line. This file is such a term, and a list with that line.
#include <fmt/core.h>

#include "cwswarm/analysis.hpp"
#include "io/scratch_folder.hpp"
#include "noise/term_list.hpp"
#include "support/given_pulsar.hpp"
#include "support/refusal.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_step(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  const std::optional<NoiseKey> key = split_key(entry.term, "mjd size");
  return key && key->subject == "step" ? key : std::nullopt;
}

void add_step(TermBuilder& term) {
  const double mjd = term.number("mjd", 0, 1e5);
  const double size_s = term.number("size", -1, 1);
  KnownDelay delay{.description = fmt::format("step(MJD {})", mjd)};
  for (const double time_s : term.pulsar.times_s)
    delay.delays_s.push_back(time_s > mjd * day_s ? size_s : 0);
  term.pulsar.delays.push_back(delay);
}

NoiseTerm step_term() {
  return {.word = "step",
          .example = "step_mjd 54000 step_size 1e-6",
          .parse = parse_step,
          .add = add_step};
}

}  // namespace

std::span<const NoiseTerm> noise_terms() {
  static const std::vector<NoiseTerm> terms{CWSWARM_NOISE_TERMS(CWSWARM_MAKE_TERM) step_term()};
  return terms;
}

namespace {

Analysis analysis_with_step(double true_size_s, const NoiseValues& noise) {
  PulsarData pulsar = testing::given_pulsar("A", 1);
  for (std::size_t row = 0; row < pulsar.toas_s.size(); ++row)
    pulsar.residuals_s[row] += pulsar.toas_s[row] > 54000 * day_s ? true_size_s : 0;
  return Analysis(make_data_set({pulsar}, {.noise_values = {noise}}),
                  {.fmax_hz = 2e-8, .noise_model = NoiseModel::stated});
}

TEST(NewNoiseTerm, EntersTheLikelihood) {
  const double clean = analysis_with_step(0, {}).maximise("fp").value;
  EXPECT_GT(analysis_with_step(1e-5, {}).maximise("fp").value, 100 * clean);
  EXPECT_NEAR(
      analysis_with_step(1e-5, {{"A_step_mjd", 54000}, {"A_step_size", 1e-5}}).maximise("fp").value,
      clean, 1e-9);
}

TEST(NewNoiseTerm, AChangedParameterIsRefusedOnResuming) {
  const testing::ScratchFolder folder;
  const auto run = [&folder](double size_s, Count realizations) {
    return analysis_with_step(0, {{"A_step_mjd", 54000}, {"A_step_size", size_s}})
        .run(CalibrateSettings{.search = {.statistics = {"fp"}}, .realizations = realizations},
             {.out = folder.path() / "null.h5"});
  };
  run(1e-6, 2);
  EXPECT_TRUE(testing::refuses_with([&] { run(1.001e-6, 4); }, {"different campaign", "--noise"}));
  EXPECT_NO_THROW(run(1e-6, 4));
}

}  // namespace
}  // namespace cwswarm
