// What every term of the list must do, tried on its own example. tests/cli/test_noise_terms.py
// compares each with a dense covariance.
#include <algorithm>
#include <limits>

#include "core/units.hpp"
#include "core/words.hpp"
#include "cwswarm/analysis.hpp"
#include "data/data_content.hpp"
#include "noise/noise_model.hpp"
#include "support/given_pulsar.hpp"
#include "support/refusal.hpp"

namespace cwswarm {
namespace {

class EveryNoiseTerm : public ::testing::TestWithParam<std::size_t> {
 protected:
  EveryNoiseTerm() {
    const std::vector<std::string_view> words = words_of(term.example);
    for (std::size_t i = 0; i < words.size(); i += 2)
      example[std::string(words[i])] = parse_number(words.at(i + 1));
  }

  static DataSet with(const NoiseValues& noise, const ReadSettings& settings = {}) {
    PulsarData pulsar = testing::given_pulsar("Z", 1);
    pulsar.noise = noise;
    return make_data_set({pulsar}, settings);
  }

  static double power(const DataSet& data) {
    return Analysis(data, {.target_frequency_hz = 1e-8, .noise_model = NoiseModel::stated})
        .maximise("fp")
        .value;
  }

  const NoiseTerm& term = noise_terms()[GetParam()];
  NoiseValues example;
};

TEST_P(EveryNoiseTerm, OwnsItsKeysAndDescribesItself) {
  const DataSet data = with(example);
  const TimedPulsar& pulsar = data.content().timing.pulsars.at(0);
  EXPECT_EQ(pulsar.noise_entries.size(), pulsar.stated_noise.dictionaries.front().size());
  EXPECT_FALSE(noise_descriptions(pulsar).empty());
}

TEST_P(EveryNoiseTerm, ChangesTheLikelihoodAndTheIdentityWithEachParameter) {
  const DataSet data = with(example);
  for (const auto& [key, value] : example) {
    NoiseValues changed = example;
    changed[key] = value.value_or(0) + (key.ends_with("components") ? 1 : 0.01 * value.value_or(0));
    EXPECT_NE(with(changed).content().identity, data.content().identity) << key;
    EXPECT_NE(power(with(changed)), power(data)) << key;
  }
}

TEST_P(EveryNoiseTerm, RefusesAValueThatIsNoneByItsKey) {
  for (const auto& [key, value] : example) {
    for (const double wrong : {std::numeric_limits<double>::quiet_NaN(), 1e30}) {
      NoiseValues broken = example;
      broken[key] = wrong;
      EXPECT_TRUE(testing::refuses_with([&] { with(broken); }, {key}));
    }
  }
}

TEST_P(EveryNoiseTerm, IsLeftOutUnlessItsWordIsGiven) {
  std::vector<std::string> others = noise_term_words();
  std::erase(others, term.word);
  EXPECT_EQ(power(with(example, {.noise_terms = others})), power(with({})));
  EXPECT_EQ(power(with(example, {.noise_terms = {std::string(term.word)}})), power(with(example)));
}

TEST_P(EveryNoiseTerm, CountsOnceWhenADictionaryStatesItAgain) {
  ReadSettings settings{.noise_values = {NoiseValues()}};
  NoiseValues own;
  for (const auto& [key, value] : example) {
    settings.noise_values[0]["Z_" + key] = value;
    own[key] = 2 * value.value_or(0);
  }
  EXPECT_EQ(with(own, settings).content().identity, with(example).content().identity);
}

TEST_P(EveryNoiseTerm, SurvivesSaving) {
  const DataSet data = with(example);
  const DataSet copy = DataSet::from_bytes(data.to_bytes());
  EXPECT_EQ(copy.content().identity, data.content().identity);
  EXPECT_EQ(power(copy), power(data));
}

INSTANTIATE_TEST_SUITE_P(List, EveryNoiseTerm,
                         ::testing::Range<std::size_t>(0, noise_terms().size()));

}  // namespace
}  // namespace cwswarm
