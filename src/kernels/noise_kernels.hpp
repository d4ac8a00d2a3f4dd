#pragma once

#include <cstddef>
#include <span>

// The inner loops of a fit of the noise. Each entry is computed in one order and without fused
// multiply-adds, so every instruction set gives the same bits.
namespace cwswarm {

/// The lengths that are called padded are multiples of this.
inline constexpr std::size_t noise_kernel_block = 8;

/// Adds a matrix times a vector to `sum`. The matrix is stored column by column, and its columns
/// have the padded length of `sum`.
void add_matrix_product(const double* matrix, std::span<const double> vector,
                        std::span<double> sum);

/// One pulsar's data in the independent modes of a process, whose variance v is free.
struct ModeLikelihood {
  std::span<const double> overlaps;
  std::span<const double> powers;
  double chi_square = 0;  ///< at v = 0
  double least_chi_square = 0;
  double degrees_of_freedom = 0;  ///< 0 if the scale of the noise is known
};

/// For a padded number of variances,
///
///     chi_square = max(least, chi_square at 0 - v sum_k overlaps_k^2 / (1 + v powers_k))
///     value      = -(log_determinant + fit) / 2,
///
/// where fit is chi_square, or n ln(chi_square / n) for n degrees of freedom.
void likelihoods_over_variances(const ModeLikelihood& modes, std::span<const double> variances,
                                const double* log_determinants, double* chi_squares,
                                double* values);

/// Adds exp(values + shift - peaks) to a padded number of sums, to 1e-8. No exponent may be
/// positive.
void add_exponentials(const double* values, double shift, const double* peaks,
                      std::span<double> sums);

}  // namespace cwswarm
