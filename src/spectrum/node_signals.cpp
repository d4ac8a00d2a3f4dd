#include "spectrum/node_signals.hpp"

#include <fmt/core.h>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "spectrum/phasors.hpp"

namespace cwswarm {

void require_tone_within(const NodeLattice& lattice, double frequency_hz) {
  if (frequency_hz <= lattice.highest_hz()) return;
  throw InputError(
      fmt::format("a signal at {:g} Hz lies above the {:g} Hz that the data were prepared for; "
                  "raise `fmax`"_msg,
                  frequency_hz, lattice.highest_hz()));
}

std::vector<double> series_on_nodes(const NodeLattice& lattice, const SeriesFit& fit,
                                    const PulsarSignal& signal) {
  constexpr double tolerance = 1e-3;
  const std::vector<double> samples = signal.residuals_s(fit.times_s());
  std::vector<double> values = fit.on_nodes(samples);
  if (const double lost = fit.share_left_out(samples, values); !(lost <= tolerance)) {
    throw InputError(
        fmt::format("{:.2g}% of a signal's amplitude lies above the {:.3g} Hz that the data were "
                    "prepared for, and {:g}% is allowed; raise `fmax`"_msg,
                    100 * lost, SinusoidBasis::headroom * lattice.highest_hz(), 100 * tolerance));
  }
  return values;
}

std::vector<double> signal_on_nodes(const NodeLattice& lattice, const SeriesFit& fit,
                                    const PulsarSignal& signal, std::int64_t first,
                                    std::size_t count) {
  std::vector<double> values(count);
  if (signal.series) {
    std::copy_n(series_on_nodes(lattice, fit, signal).begin() + (first - fit.first_node()), count,
                values.begin());
    return values;
  }
  const double first_s = lattice.reference_s - lattice.first_epoch_s +
                         static_cast<double>(first) * lattice.spacing_s();
  Phasors phasors(count);
  for (const Tone& tone : {signal.earth_term, signal.pulsar_term}) {
    if (tone.amplitude_s == 0.0) continue;
    require_tone_within(lattice, tone.frequency_hz);
    const double rate = two_pi * tone.frequency_hz;
    phasors.set(rate * first_s, rate * lattice.spacing_s());
    phasors.add_real_part(tone.amplitude_s / lattice.gain(tone.frequency_hz), values);
  }
  return values;
}

void set_wideband_functions(const NodeLattice& lattice, const SeriesFit& fit, std::size_t pulsars,
                            WidebandModel& model) {
  model.basis = SinusoidBasis(lattice.grid, 2 * (lattice.reference_s - lattice.first_epoch_s));
  model.basis.check_size(pulsars);
  const std::size_t count = model.basis.functions();
  const std::size_t times = fit.times_s().size();
  const std::vector<double> samples = model.basis.sampled(fit.times_s());
  for (std::size_t f = 0; f < count; ++f) {
    const std::vector<double> values = fit.on_nodes({&samples[f * times], times});
    model.functions.insert(model.functions.end(), values.begin(), values.end());
  }
}

}  // namespace cwswarm
