#include "posterior/fitted_signals.hpp"

#include "posterior/binary_likelihood.hpp"

namespace cwswarm {

std::vector<PulsarSignal> fitted_chirps(Spectrum& data, const Source& source, double power) {
  ArrayProducts array(data);
  array.load(data);
  WaveFit fit(array.wideband().basis, SinusoidBasis::margin);
  const SubbandProducts subband(array, fit, {source.frequency_hz, source.frequency_hz});
  const std::unique_ptr<BinaryLikelihood> likelihood =
      source.chirp_mass_msun > 0 ? make_chirp_likelihood(array) : make_steady_likelihood(array);
  likelihood->enter(subband);
  const Binary binary = binary_of(source, array.span_s());
  const double middle_s = array.span_s() / 2;
  const Chirp earth = binary.chirp.from(middle_s);
  const std::vector<TermChoice> medians(array.pulsars().size(), {0.5, 0.5});
  std::vector<PulsarSignal> signals;
  for (const TermPair& pair : likelihood->choose_terms({&binary, 1}, power, medians)) {
    signals.push_back({.series = [=](std::span<const double> times_s) {
      std::vector<double> values;
      for (const double time_s : times_s) {
        values.push_back((pair.earth_s * earth.wave(time_s - middle_s) +
                          pair.pulsar_s * pair.pulsar_chirp.wave(time_s - middle_s))
                             .real());
      }
      return values;
    }});
  }
  return signals;
}

}  // namespace cwswarm
