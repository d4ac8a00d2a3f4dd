#include "posterior/parameters.hpp"

namespace cwswarm {

std::vector<const Parameter*> sampled_parameters(const BinaryPrior& prior) {
  std::vector<const Parameter*> list = prior.model->parameters;
  if (prior.host_distance_mpc && !prior.model->has(parameter::chirp_mass))
    list.insert(std::ranges::find(list, &parameter::cos_inclination), &parameter::chirp_mass);
  return list;
}

std::vector<PosteriorParameter> free_parameters(const BinaryPrior& prior) {
  std::vector<PosteriorParameter> list;
  for (const Parameter* one : sampled_parameters(prior)) {
    if (prior.target && (one == &parameter::ra || one == &parameter::dec)) continue;
    if (one == &parameter::frequency && prior.frequency_hz.high == prior.frequency_hz.low) continue;
    const bool is_log = one->log_name != nullptr;
    const auto of = [=](const ModelSource& source) {
      return is_log ? std::log10(one->of(source)) : one->of(source);
    };
    list.push_back({is_log ? one->log_name : one->name, one->label, of, one->period});
  }
  return list;
}

std::vector<const Parameter*> stored_parameters(const SignalModel& model) {
  using namespace parameter;
  std::vector list{&ra, &dec, &frequency, &h0, &cos_inclination, &psi, &phi0, &chirp_mass};
  for (const Parameter* one : model.parameters) {
    if (std::ranges::count(list, one) == 0) list.push_back(one);
  }
  return list;
}

ModelSource with_folded_angles(const SignalModel& model, ModelSource source) {
  if (!model.has_twin_angles()) return source;
  const double quarter_turns = std::floor(source.psi_rad / (pi / 2));
  source.psi_rad -= quarter_turns * pi / 2;
  source.phi0_rad = wrap_positive(source.phi0_rad + quarter_turns * pi);
  return source;
}

}  // namespace cwswarm
