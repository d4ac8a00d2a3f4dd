#include "data/preparation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/units.hpp"
#include "spectrum/dft_spectrum.hpp"
#include "spectrum/likelihood_spectrum.hpp"
#include "spectrum/pulsar_fit.hpp"

namespace cwswarm {
namespace {

PreparedArray prepare_for_dft(const ArrayModel& model, const Executor& executor) {
  PreparedArray array;
  std::vector<std::vector<double>> residuals_s;
  for (std::size_t j = 0; model.observed() && j < model.array.pulsars.size(); ++j) {
    const TimedPulsar& pulsar = model.timing().pulsars[j];
    PulsarSummary summary = summary_of(pulsar, TimingModel::none, 1);
    std::vector<double>& series = residuals_s.emplace_back();
    for (const std::size_t row : pulsar.rows_by_time()) {
      series.push_back(pulsar.residuals_s[row]);
      summary.chi2_per_dof += series.back() * series.back() / pulsar.white_variance(row);
    }
    summary.chi2_per_dof /= static_cast<double>(pulsar.size());
    array.input.pulsars.push_back(std::move(summary));
  }
  executor.plan_transforms([&] {
    array.spectrum = make_dft_spectrum(model.array.pulsars, model.data.content().sampling.value(),
                                       model.array.grid, std::move(residuals_s));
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
  SharedPreparation(const ArrayModel& model, const Executor& executor, const RunControl& control)
      : model_(model),
        pulsars_(model.timing().pulsars),
        executor_(executor),
        control_(control),
        lattice_(node_lattice(model.array.grid, model.timing().first_time_s(),
                              model.timing().last_time_s())),
        fits_(pulsars_.size()) {
    for (std::size_t j = 0; j < pulsars_.size(); ++j) {
      costs_.push_back(fit_cost(model.modelled(j), model.timing_models[j], lattice_).operations);
    }
  }

  [[nodiscard]] const NodeLattice& lattice() const { return lattice_; }

  /// For each pulsar, how much higher the log-likelihood is with DM amplitudes in TempoNest's unit.
  std::vector<double> evidence_for_temponest() {
    const auto weigh = [this](std::size_t j, std::size_t /*worker*/) -> std::vector<double> {
      if (!has_dm_noise(pulsars_[j])) return {0};
      return {fit(j).log_likelihood(temponest_dm_scale) - fit(j).log_likelihood(1)};
    };
    std::vector<double> evidence;
    for (const std::vector<double>& one :
         executor_.share_work(pulsars_.size(), weigh, control_, costs_))
      evidence.push_back(one.front());
    return evidence;
  }

  std::vector<CompressedPulsar> compress(double dm_scale) {
    const auto work = [this, dm_scale](std::size_t j, std::size_t /*worker*/) {
      std::vector<double> numbers = fit(j).compressed(dm_scale).packed();
      fits_[j].reset();
      return numbers;
    };
    std::vector<CompressedPulsar> compressed;
    for (std::vector<double>& numbers :
         executor_.share_work(pulsars_.size(), work, control_, costs_)) {
      compressed.push_back(CompressedPulsar::unpacked(std::exchange(numbers, {})));
    }
    return compressed;
  }

 private:
  /// Kept between the two steps, which give a pulsar to the same rank.
  const PulsarFit& fit(std::size_t j) {
    if (!fits_[j])
      fits_[j] = std::make_unique<PulsarFit>(model_.modelled(j), model_.timing_models[j], lattice_);
    return *fits_[j];
  }

  const ArrayModel& model_;
  const std::vector<TimedPulsar>& pulsars_;
  const Executor& executor_;
  const RunControl& control_;
  NodeLattice lattice_;
  std::vector<double> costs_;
  std::vector<std::unique_ptr<PulsarFit>> fits_;
};

/// One unit for the whole data set, since a pulsar with weak DM noise cannot tell them apart.
double decided_dm_scale(const std::vector<double>& evidence, const ArrayModel& model,
                        PreparedArray& array) {
  constexpr double decisive = 10;
  double total = 0;
  for (const double one : evidence) total += one;
  const std::string verdict = fmt::format(
      "the DM amplitudes are taken in {}, which makes ln L higher by {:.1f} than {} does "
      "(--dm-unit)",
      total > 0 ? "TempoNest's unit" : "enterprise's unit", std::abs(total),
      total > 0 ? "enterprise's" : "TempoNest's");
  (std::abs(total) > decisive ? array.input.notes : array.warnings)
      .push_back(std::abs(total) > decisive ? verdict : verdict + "; that is weak evidence");

  std::vector<std::string> dissenters;
  for (std::size_t j = 0; j < evidence.size(); ++j) {
    if ((total > 0 ? -evidence[j] : evidence[j]) > decisive)
      dissenters.push_back(model.array.pulsars[j].name);
  }
  if (!dissenters.empty()) {
    array.warnings.push_back(joined(dissenters, ", ") +
                             ": the DM noise fits clearly better in the other unit than in "
                             "the one taken for the data set; check the noise model");
  }
  return total > 0 ? temponest_dm_scale : 1;
}

PreparedArray prepare_for_likelihood(const ArrayModel& model, const Executor& executor,
                                     const RunControl& control) {
  const std::vector<TimedPulsar>& pulsars = model.timing().pulsars;
  const DmUnit dm_unit = *model.data.content().origin.read.dm_unit;
  PreparedArray array;
  SharedPreparation preparation(model, executor, control);
  double dm_scale = dm_unit == DmUnit::temponest ? temponest_dm_scale : 1;
  if (std::any_of(pulsars.begin(), pulsars.end(), has_dm_noise)) {
    if (dm_unit != DmUnit::automatic) {
      array.input.notes.push_back(
          fmt::format("the DM amplitudes are taken in {} unit, by --dm-unit",
                      dm_scale == 1 ? "enterprise's" : "TempoNest's"));
    } else {
      dm_scale = decided_dm_scale(preparation.evidence_for_temponest(), model, array);
    }
  }
  std::vector<CompressedPulsar> compressed = preparation.compress(dm_scale);
  for (std::size_t j = 0; model.observed() && j < pulsars.size(); ++j) {
    PulsarSummary summary = summary_of(model.modelled(j), model.timing_models[j], dm_scale);
    summary.timing_rank = compressed[j].timing_rank;
    summary.chi2_per_dof =
        compressed[j].chi_square / static_cast<double>(summary.points - summary.timing_rank);
    array.input.pulsars.push_back(std::move(summary));
  }
  executor.plan_transforms([&] {
    array.spectrum =
        make_likelihood_spectrum(model.array.pulsars, preparation.lattice(), std::move(compressed));
  });
  return array;
}

}  // namespace

PreparedArray prepare_array(const ArrayModel& model, const Executor& executor,
                            const RunControl& control) {
  PreparedArray array = model.transform == Transform::dft
                            ? prepare_for_dft(model, executor)
                            : prepare_for_likelihood(model, executor, control);
  const std::vector<std::string>& notes = model.timing().notes;
  array.input.notes.insert(array.input.notes.end(), notes.begin(), notes.end());
  if (const std::optional<std::string> warning = chi_square_warning(array.input.pulsars))
    array.warnings.push_back(*warning);
  return array;
}

}  // namespace cwswarm
