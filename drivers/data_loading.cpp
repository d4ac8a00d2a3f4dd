// The heavy part of data_input.hpp: from checked input to a spectrum.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "data_content.hpp"
#include "option_values.hpp"
#include "run/session.hpp"
#include "spectrum/dft_spectrum.hpp"
#include "spectrum/likelihood_spectrum.hpp"
#include "spectrum/pulsar_fit.hpp"

namespace cwswarm {
namespace {

LoadedArray load_for_dft(const ArrayInput& input, const Session& session) {
  LoadedArray array;
  std::vector<std::vector<double>> residuals_s;
  for (std::size_t j = 0; input.observed && j < input.pulsars.size(); ++j) {
    const TimedPulsar& pulsar = input.content->data.pulsars[j];
    PulsarAccount account = account_of(pulsar, TimingModel::none, 1);
    std::vector<double>& series = residuals_s.emplace_back();
    for (const std::size_t row : pulsar.rows_by_time()) {
      series.push_back(pulsar.residuals_s[row]);
      account.chi2_per_dof += series.back() * series.back() / pulsar.white_variance(row);
    }
    account.chi2_per_dof /= static_cast<double>(pulsar.size());
    array.accounts.push_back(std::move(account));
  }
  session.plan_transforms([&] {
    array.spectrum = make_dft_spectrum(input.pulsars, input.content->sampling.value(), input.grid,
                                       std::move(residuals_s));
  });
  return array;
}

bool has_dm_noise(const TimedPulsar& pulsar) {
  return std::any_of(pulsar.power_laws.begin(), pulsar.power_laws.end(),
                     [](const PowerLaw& law) { return law.name == "dm"; });
}

/// Prepares the pulsars of a data set, each on one rank.
class SharedPreparation {
 public:
  SharedPreparation(const ArrayInput& input, const Session& session)
      : content_(*input.content),
        pulsars_(content_.data.pulsars),
        session_(session),
        lattice_(
            node_lattice(input.grid, content_.data.first_time_s(), content_.data.last_time_s())) {
    for (std::size_t j = 0; j < pulsars_.size(); ++j) {
      costs_.push_back(fit_cost(pulsars_[j], content_.timing_models[j], lattice_).operations);
    }
  }

  [[nodiscard]] const NodeLattice& lattice() const { return lattice_; }

  /// For each pulsar, how much higher the log-likelihood is with DM amplitudes in TempoNest's unit.
  std::vector<double> evidence_for_temponest() {
    const auto weigh = [this](std::size_t j) -> std::vector<double> {
      if (!has_dm_noise(pulsars_[j])) return {0};
      return {fit(j).log_likelihood(temponest_dm_scale) - fit(j).log_likelihood(1)};
    };
    std::vector<double> evidence;
    for (const std::vector<double>& one : session_.share_work(pulsars_.size(), weigh, costs_))
      evidence.push_back(one.front());
    return evidence;
  }

  std::vector<CompressedPulsar> compress(double dm_scale) {
    const auto work = [this, dm_scale](std::size_t j) {
      std::vector<double> numbers = fit(j).compressed(dm_scale).packed();
      fits_.erase(j);
      return numbers;
    };
    std::vector<CompressedPulsar> compressed;
    for (std::vector<double>& numbers : session_.share_work(pulsars_.size(), work, costs_)) {
      compressed.push_back(CompressedPulsar::unpacked(std::exchange(numbers, {})));
    }
    return compressed;
  }

 private:
  /// Kept between the two steps, which give a pulsar to the same rank.
  const PulsarFit& fit(std::size_t j) {
    return fits_.try_emplace(j, pulsars_[j], content_.timing_models[j], lattice_).first->second;
  }

  const ArrayInput::Content& content_;
  const std::vector<TimedPulsar>& pulsars_;
  const Session& session_;
  NodeLattice lattice_;
  std::vector<double> costs_;
  std::map<std::size_t, PulsarFit> fits_;
};

/// One unit for the whole data set, since a pulsar with weak DM noise cannot tell them apart.
double decided_dm_scale(const std::vector<double>& evidence, const ArrayInput& input,
                        LoadedArray& array) {
  constexpr double decisive = 10;
  double total = 0;
  for (const double one : evidence) total += one;
  const std::string verdict = fmt::format(
      "the DM amplitudes are taken in {}, which makes ln L higher by {:.1f} than {} does "
      "(--dm-unit)",
      total > 0 ? "TempoNest's unit" : "enterprise's unit", std::abs(total),
      total > 0 ? "enterprise's" : "TempoNest's");
  (std::abs(total) > decisive ? array.notes : array.warnings)
      .push_back(std::abs(total) > decisive ? verdict : verdict + "; that is weak evidence");

  std::vector<std::string> dissenters;
  for (std::size_t j = 0; j < evidence.size(); ++j) {
    if ((total > 0 ? -evidence[j] : evidence[j]) > decisive)
      dissenters.push_back(input.pulsars[j].name);
  }
  if (!dissenters.empty()) {
    array.warnings.push_back(joined(dissenters, ", ") +
                             ": the DM noise fits clearly better in the other unit than in "
                             "the one taken for the data set; check the noise model");
  }
  return total > 0 ? temponest_dm_scale : 1;
}

LoadedArray load_for_likelihood(const ArrayInput& input, const Session& session) {
  const ArrayInput::Content& content = *input.content;
  const std::vector<TimedPulsar>& pulsars = content.data.pulsars;
  LoadedArray array;
  SharedPreparation preparation(input, session);
  double dm_scale = content.dm_scale.value_or(1);
  if (std::any_of(pulsars.begin(), pulsars.end(), has_dm_noise)) {
    if (content.dm_scale) {
      array.notes.push_back(fmt::format("the DM amplitudes are taken in {} unit, by --dm-unit",
                                        dm_scale == 1 ? "enterprise's" : "TempoNest's"));
    } else {
      dm_scale = decided_dm_scale(preparation.evidence_for_temponest(), input, array);
    }
  }
  std::vector<CompressedPulsar> compressed = preparation.compress(dm_scale);
  for (std::size_t j = 0; input.observed && j < pulsars.size(); ++j) {
    PulsarAccount account = account_of(pulsars[j], content.timing_models[j], dm_scale);
    account.timing_rank = compressed[j].timing_rank;
    account.chi2_per_dof =
        compressed[j].chi_square / static_cast<double>(account.points - account.timing_rank);
    array.accounts.push_back(std::move(account));
  }
  session.plan_transforms([&] {
    array.spectrum =
        make_likelihood_spectrum(input.pulsars, preparation.lattice(), std::move(compressed));
  });
  return array;
}

}  // namespace

LoadedArray load_array(const ArrayInput& input, const Session& session) {
  LoadedArray array = input.transform == Transform::dft ? load_for_dft(input, session)
                                                        : load_for_likelihood(input, session);
  const std::vector<std::string>& notes = input.content->data.notes;
  array.notes.insert(array.notes.end(), notes.begin(), notes.end());
  if (const std::optional<std::string> warning = chi_square_warning(array.accounts))
    array.warnings.push_back(*warning);
  return array;
}

}  // namespace cwswarm
