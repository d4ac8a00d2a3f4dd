#pragma once

#include <memory>
#include <vector>

#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// The paper's band, 1 / span to Nyquist - 1 / span.
double default_fmin_hz(const EvenSampling& sampling);
double default_fmax_hz(const EvenSampling& sampling);

/// The paper's transform, for pulsars that share one even sampling and have white noise (rms_s).
/// `residuals_s` is empty or holds one series per pulsar. The grid comes from
/// band_grid(sampling.span_s(), ...) or single_frequency_grid. Every FFTW plan is made here.
std::unique_ptr<ArraySpectrum> make_dft_spectrum(std::vector<Pulsar> pulsars, EvenSampling sampling,
                                                 FrequencyGrid grid,
                                                 std::vector<std::vector<double>> residuals_s = {});

/// The white noise that set_noise(key) gives pulsar number `pulsar`, in seconds.
std::vector<double> white_noise_s(RandomKey key, std::size_t pulsar, double rms_s,
                                  std::size_t epochs);

}  // namespace cwswarm
