#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "model/pulsar.hpp"
#include "model/waveform.hpp"
#include "spectrum/frequency_grid.hpp"
#include "spectrum/wideband.hpp"

namespace cwswarm {

/// The 2x2 metric M of one pulsar at one frequency, by its principal axes. The residual
/// Re(s exp(2 pi i f (t - reference time))) has a squared S/N of |whiten(s)|^2.
struct Metric {
  std::complex<double> axis = 1;  ///< the unit s to which the pulsar is most sensitive
  double major = 0;               ///< S/N per second of amplitude along the axis
  double minor = 0;               ///< and across it; exactly 0 for a direction that was dropped

  [[nodiscard]] std::complex<double> whiten(std::complex<double> s) const {
    return {major * (axis.real() * s.real() + axis.imag() * s.imag()),
            minor * (axis.real() * s.imag() - axis.imag() * s.real())};
  }
};

/// All that one pulsar's data say about one frequency: whitened = metric.whiten(s) + noise, where
/// both parts of the noise have unit variance. The part along a dropped direction is 0.
struct Projection {
  std::complex<double> whitened;
  Metric metric;
};

/// One Projection per pulsar, at one frequency.
using Slice = std::span<const Projection>;

class NoiseRefit;
struct ReducedPulsar;

/// A data set in the frequency domain. It computes on demand and keeps scratch space, so one
/// thread uses it at a time.
class Spectrum {
 public:
  virtual ~Spectrum() = default;

  [[nodiscard]] virtual const std::vector<Pulsar>& pulsars() const = 0;
  [[nodiscard]] virtual const FrequencyGrid& grid() const = 0;

  /// Seconds from the first epoch to the time that phases refer to. It lies in the middle of the
  /// data, so that a fit changes little from one bin to the next.
  [[nodiscard]] virtual double reference_time_s() const = 0;

  /// True if every metric has major == minor and is the same at all frequencies.
  [[nodiscard]] virtual bool is_isotropic() const = 0;

  /// Not 0 where the metric is only approximate: then the real part of a signal is whitened with
  /// 1 + leakage times the stated gain, and the imaginary part with 1 - leakage.
  [[nodiscard]] virtual double leakage(std::size_t /*bin*/) const { return 0; }

  /// One bin, summed directly. Its bits do not depend on what was asked before.
  virtual void slice(std::size_t bin, std::span<Projection> out) = 0;

  /// The same to rounding, from a fast transform: for a caller that will ask for many of the bins
  /// whose multiple (grid().first_multiple + bin) is divisible by `stride`.
  virtual void swept_slice(std::size_t bin, std::size_t stride, std::span<Projection> out) = 0;

  /// The sum of |whitened|^2 in every bin, to rounding: 2Fp.
  virtual std::span<const double> power() = 0;

  /// False only if it is certain that no bin's power exceeds `level`. May be cheaper than power().
  virtual bool may_exceed(double level);

  /// The same data under the exact likelihood, also where slice() is the paper's transform. The
  /// first call on an array prepares it. A spectrum that holds single frequencies only throws.
  virtual WidebandData wideband();

  /// One pulsar with its free power laws left out, and with the wideband functions in place of its
  /// nodes. Throws unless the noise is fitted, or the spectrum holds the observed data and has
  /// draws.
  [[nodiscard]] virtual ReducedPulsar free_noise(std::size_t pulsar) const;

  /// Null unless the noise is fitted to each data set. The spectrum itself keeps fixed weights.
  virtual NoiseRefit* noise_refit() { return nullptr; }
};

struct CorrelatedBackground;

/// The spectrum of one array, with its sampling and noise, under data that can be replaced.
/// It starts out holding the observed residuals, or zeros if there are none.
class ArraySpectrum : public Spectrum {
 public:
  /// Another spectrum of the same array, holding the observed data, for another thread. The two
  /// share what was prepared. Any thread may call this while one uses the spectrum.
  [[nodiscard]] virtual std::unique_ptr<ArraySpectrum> fork() const = 0;

  virtual void set_observed() = 0;
  virtual void set_zero() = 0;
  virtual void set_noise(RandomKey key) = 0;

  /// Adds one signal per pulsar to the data. Throws InputError for one that is too fast for what
  /// was prepared.
  virtual void add_signals(std::span<const PulsarSignal> signals) = 0;

  /// The optimal S/N of a signal in one pulsar (Zhu et al. 2016, eq. 25, for white noise).
  [[nodiscard]] virtual double snr(std::size_t pulsar, const PulsarSignal& signal) const = 0;

  /// In noise, of the real and imaginary parts of one bin's whitened data, pulsar after pulsar.
  /// Draws of the noise parameters are not in it.
  [[nodiscard]] virtual std::vector<double> noise_covariance(std::size_t bin) const = 0;

  /// Adds to the data their covariance in noise with each of those parts, times its amount.
  virtual void shift_noise(std::size_t bin, std::span<const double> amounts) = 0;

  /// Null unless the common process is correlated. The first call prepares it for all forks.
  [[nodiscard]] virtual const CorrelatedBackground* background() { return nullptr; }

  /// The observed data under one of the draws of uncertain noise. Throws if there are none.
  [[nodiscard]] virtual std::unique_ptr<ArraySpectrum> under_noise_draw(std::size_t draw) const;
};

/// Spectrum::slice into a new vector.
std::vector<Projection> slice_at(Spectrum& spectrum, std::size_t bin);

}  // namespace cwswarm
