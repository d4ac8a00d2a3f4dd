#include "data/chain_conventions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace cwswarm {
namespace {

/// Something that a chain may state either as enterprise does, or in another way.
struct Convention {
  const char* option;
  const char* subject;
  const char* usual_way;
  const char* other_way;
  NoiseReading other;
  bool (*is_open_in_files)(const PowerLaw&);
  std::optional<bool> other_is_given;  ///< by the option

  std::vector<std::size_t> columns;
  std::set<std::size_t> chain_pulsars;  ///< whose terms come from those columns
  std::set<std::size_t> files_pulsars;  ///< that keep such a term of their files
};

class Judge {
 public:
  Judge(ChainColumns& columns, ChainPoint medians, ChainLikelihood& likelihood,
        const ArrayModel& model, ChainRemarks& remarks)
      : columns_(columns),
        medians_(std::move(medians)),
        likelihood_(likelihood),
        model_(model),
        remarks_(remarks) {}

  /// Whether `joint_choice`, or else the likelihood of chain and files together, says the same.
  bool settle(const Convention& convention, std::optional<bool> joint_choice) {
    if (convention.columns.empty()) return true;
    const std::vector pulsars(convention.chain_pulsars.begin(), convention.chain_pulsars.end());
    const double gain = likelihood_(pulsars, take(convention, true)) -
                        likelihood_(pulsars, take(convention, false));
    const bool is_other = choose(convention, gain);
    take(convention, is_other);
    if (joint_choice) return is_other == *joint_choice;
    const std::vector others(convention.files_pulsars.begin(), convention.files_pulsars.end());
    ChainPoint point = medians_;
    point.files = convention.other;
    double files_gain = likelihood_(others, point);
    point.files = NoiseReading{};
    files_gain -= likelihood_(others, point);
    return is_other == (gain + files_gain > 0) && (others.empty() || is_other == (files_gain > 0));
  }

 private:
  ChainPoint take(const Convention& convention, bool is_other) {
    const NoiseReading reading = is_other ? convention.other : NoiseReading{};
    for (const std::size_t c : convention.columns) {
      columns_[c].shift = std::log10(reading.dm_scale);
      columns_[c].sign = reading.flipped ? -1 : 1;
      medians_.values[c] = columns_[c].value();
    }
    return medians_;
  }

  [[nodiscard]] bool files_have_terms(const Convention& convention) const {
    ChainPoint no_chain;
    no_chain.values.resize(columns_.size());
    for (std::size_t j = 0; j < model_.timing().pulsars.size(); ++j) {
      if (std::ranges::any_of(likelihood_.pulsar_at(j, no_chain).power_laws,
                              convention.is_open_in_files))
        return true;
    }
    return false;
  }

  /// Samplers follow enterprise, and weak noise always fits a little better when it is made weaker,
  /// so the other way needs decisive evidence. The option speaks of the files, if they have such
  /// terms, and then settles only what the likelihood does not.
  bool choose(const Convention& convention, double gain) {
    const bool is_decisive = std::abs(gain) > decisive_gain;
    const std::optional<bool> given = convention.other_is_given;
    const bool obeys = given && !(is_decisive && files_have_terms(convention));
    const bool is_other = obeys ? *given : gain > decisive_gain;
    const double own_gain = is_other ? gain : -gain;
    std::string verdict = fmt::format(
        "the chain's {} are taken {}, which makes ln L {} by {:.1f} than {}", convention.subject,
        is_other ? convention.other_way : convention.usual_way, own_gain < 0 ? "lower" : "higher",
        std::abs(gain), is_other ? convention.usual_way : convention.other_way);
    if (obeys) {
      verdict += fmt::format(", by {}", named(convention.option));
    } else if (given && *given != is_other) {
      verdict += fmt::format("; {} holds for the files only", named(convention.option));
    }
    const bool is_doubtful = own_gain < 0 || (is_other && !is_decisive);
    (is_doubtful ? remarks_.warnings : remarks_.notes).push_back(verdict);
    return is_other;
  }

  ChainColumns& columns_;
  ChainPoint medians_;
  ChainLikelihood& likelihood_;
  const ArrayModel& model_;
  ChainRemarks& remarks_;
};

}  // namespace

bool settle_chain_conventions(ChainColumns& columns, const ChainPoint& medians,
                              ChainLikelihood& likelihood, const ArrayModel& model,
                              ChainRemarks& remarks) {
  const ReadSettings& read = model.data.content().origin.read;
  Convention unit{.option = "dm-unit",
                  .subject = "DM amplitudes",
                  .usual_way = "in enterprise's unit",
                  .other_way = "in TempoNest's unit",
                  .other = {.dm_scale = temponest_dm_scale},
                  .is_open_in_files = is_dm_noise_of_files};
  if (*read.dm_unit != DmUnit::automatic) unit.other_is_given = *read.dm_unit == DmUnit::temponest;
  Convention slope{
      .option = "negative-gamma",
      .subject = "negative slopes",
      .usual_way = "as they stand",
      .other_way = "with their signs flipped",
      .other = {.flipped = true},
      .is_open_in_files = [](const PowerLaw& law) { return law.has_doubtful_slope(); }};
  if (*read.negative_gamma != NegativeGamma::automatic)
    slope.other_is_given = *read.negative_gamma == NegativeGamma::flip;

  for (std::size_t j = 0; j < model.timing().pulsars.size(); ++j) {
    for (const PowerLaw& law : likelihood.pulsar_at(j, medians).power_laws) {
      for (Convention* convention : {&unit, &slope}) {
        if (convention->is_open_in_files(law)) convention->files_pulsars.insert(j);
      }
      for (std::size_t c = 0; c < columns.size(); ++c) {
        const NoiseEntry& entry = columns[c].entry;
        const bool is_unit = law.name == "dm" && entry.key == law.amplitude_key;
        const bool is_slope =
            entry.key == law.gamma_key && entry.value < 0.0 && law.name != "solar wind";
        if (!medians.values[c] || (!is_unit && !is_slope)) continue;
        (is_unit ? unit : slope).columns.push_back(c);
        (is_unit ? unit : slope).chain_pulsars.insert(j);
      }
    }
  }

  // In result files of format 2 a preset fixed the unit, and the option flipped no draw's offset.
  std::optional<bool> joint_unit = unit.other_is_given;
  if (!joint_unit && noise_preset_named(read.noise_preset) != nullptr)
    joint_unit = read.noise_preset == "epta-dr2";
  const bool flips_draws =
      slope.other_is_given == true &&
      std::ranges::any_of(slope.columns, [&](std::size_t c) { return columns[c].varies(); });
  Judge judge(columns, medians, likelihood, model, remarks);
  const bool slopes_agree = judge.settle(slope, slope.other_is_given) && !flips_draws;
  return judge.settle(unit, joint_unit) && slopes_agree;
}

}  // namespace cwswarm
