#pragma once

#include <complex>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "model/chirp.hpp"
#include "spectrum/wideband.hpp"

namespace cwswarm {

/// Signals by their coefficients on a run of the functions of a SinusoidBasis. A complex wave w
/// takes two columns, Re(w) and Re(i w), so that Re(z w) is their sum with the parts of z.
struct WaveColumns {
  std::size_t first = 0;  ///< function
  std::size_t length = 0;
  std::vector<double> values;  ///< [column][function]

  [[nodiscard]] std::size_t columns() const { return values.size() / length; }
};

/// The products of each signal with the functions from `first` on, from those among the functions.
WaveColumns products_with_functions(std::span<const double> products, const WaveColumns& signals,
                                    std::size_t first, std::size_t length);

/// The same, into a part of `result`. `length` is even.
void set_products_with_functions(std::span<const double> products, const WaveColumns& signals,
                                 std::size_t first, std::size_t length, WaveColumns& result);

/// The products of each of `signals` with each of `others`, which are given by their products with
/// at least the same functions: [other][signal].
void inner_products(const WaveColumns& signals, const WaveColumns& others, std::span<double> out);

/// Whether the binary outlasts the data and stays within the frequencies of the basis.
bool basis_holds(const SinusoidBasis& basis, const Chirp& chirp);

/// The wave size exp(i phase) at one time.
struct WaveSample {
  double size = 1;
  double phase_rad = 0;
};

/// Writes chirps as sums of the sinusoids near their own frequencies.
class WaveFit {
 public:
  /// The sums go `margin` sinusoids beyond each end of a chirp. Eight hold it to about 1e-5, and
  /// SinusoidBasis::margin to 1e-7. One that all but merges is held to 1e-4.
  WaveFit(const SinusoidBasis& basis, std::size_t margin);

  /// No columns yet, on the functions that the chirps from `lowest` to `highest` need. Their time
  /// counts from the middle of the span.
  [[nodiscard]] WaveColumns room_for(const Chirp& lowest, const Chirp& highest) const;

  /// Adds the two columns of a wave, which is given against the time from the middle of the span.
  void append(const std::function<WaveSample(double time_s)>& wave, WaveColumns& columns);

  /// The two columns of one chirp, whose time counts from the middle of the span.
  WaveColumns columns_of(const Chirp& chirp);

 private:
  /// Least squares for a number of sinusoids. About their central frequency, the cosines fit the
  /// even part of a wave and the sines its odd part.
  struct Solver {
    std::vector<double> times_s;  ///< positive
    std::vector<double> even;     ///< [frequency][time]
    std::vector<double> odd;
  };

  const Solver& solver(std::size_t sinusoids);

  SinusoidBasis basis_;
  std::size_t margin_;
  std::map<std::size_t, Solver> solvers_;
  std::vector<std::complex<double>> even_part_;
  std::vector<std::complex<double>> odd_part_;
};

}  // namespace cwswarm
