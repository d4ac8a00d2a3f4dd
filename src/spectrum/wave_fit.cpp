#include "spectrum/wave_fit.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <bit>
#include <cmath>

namespace cwswarm {
namespace {

Eigen::Index signed_size(std::size_t size) { return static_cast<Eigen::Index>(size); }

/// Vectors that lie `stride` apart.
struct StridedRows {
  const double* first;
  std::size_t stride;
  std::size_t count;
};

/// out[b][a] is the product of row a with row b. There is an even number of the first, and their
/// length is a multiple of four. These blocks are too small for Eigen, which takes three times as
/// long. The wider version adds in the same order, so it gives the same bits.
#if defined(__x86_64__) && !defined(__clang__)
[[gnu::target_clones("avx2", "default")]]
#endif
void row_products(StridedRows a, StridedRows b, std::size_t length, double* out, std::size_t out_stride) {
  using Four [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;
  const auto block = [&]<std::size_t rows>(std::size_t i, std::size_t j)
      __attribute__((always_inline)) {
    Four sums[rows][2] = {};
    for (std::size_t k = 0; k < length; k += 4) {
      const Four upper = *reinterpret_cast<const Four*>(a.first + i * a.stride + k);
      const Four lower = *reinterpret_cast<const Four*>(a.first + (i + 1) * a.stride + k);
#pragma GCC unroll 4
      for (std::size_t r = 0; r < rows; ++r) {
        const Four other = *reinterpret_cast<const Four*>(b.first + (j + r) * b.stride + k);
        sums[r][0] += upper * other;
        sums[r][1] += lower * other;
      }
    }
#pragma GCC unroll 4
    for (std::size_t r = 0; r < rows; ++r) {
      const Four pairs = __builtin_shufflevector(sums[r][0], sums[r][1], 0, 4, 2, 6) +
                         __builtin_shufflevector(sums[r][0], sums[r][1], 1, 5, 3, 7);
      out[(j + r) * out_stride + i] = pairs[0] + pairs[2];
      out[(j + r) * out_stride + i + 1] = pairs[1] + pairs[3];
    }
  };
  for (std::size_t i = 0; i < a.count; i += 2) {
    std::size_t j = 0;
    for (; j + 4 <= b.count; j += 4) block.operator()<4>(i, j);
    for (; j + 2 <= b.count; j += 2) block.operator()<2>(i, j);
    if (j < b.count) block.operator()<1>(i, j);
  }
}

/// [column][row]. The sinusoids are twice as dense as the span can tell apart, so a ridge picks the
/// sum with small coefficients.
std::vector<double> ridge_inverse(const Eigen::MatrixXd& samples) {
  const double ridge = 1e-7 * std::sqrt(static_cast<double>(samples.rows()));
  Eigen::MatrixXd stacked = Eigen::MatrixXd::Zero(samples.rows() + samples.cols(), samples.cols());
  stacked.topRows(samples.rows()) = samples;
  stacked.bottomRows(samples.cols()).diagonal().setConstant(ridge);
  // Column by column: Eigen's blocked routines order their sums by the caches that they find.
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> factors(stacked);
  Eigen::MatrixXd inverse(samples.rows(), samples.cols());
  for (Eigen::Index row = 0; row < samples.rows(); ++row)
    inverse.row(row) = factors.solve(Eigen::VectorXd::Unit(stacked.rows(), row).eval()).transpose();
  return {inverse.data(), inverse.data() + inverse.size()};
}

}  // namespace

void set_products_with_functions(std::span<const double> products, const WaveColumns& signals,
                                 std::size_t first, std::size_t length, WaveColumns& result) {
  const auto functions = static_cast<std::size_t>(std::lround(std::sqrt(products.size())));
  row_products({&products[first * functions + signals.first], functions, length},
               {signals.values.data(), signals.length, signals.columns()}, signals.length,
               &result.values[first - result.first], result.length);
}

WaveColumns products_with_functions(std::span<const double> products, const WaveColumns& signals,
                                    std::size_t first, std::size_t length) {
  WaveColumns result{first, length, std::vector<double>(length * signals.columns())};
  set_products_with_functions(products, signals, first, length, result);
  return result;
}

void inner_products(const WaveColumns& signals, const WaveColumns& others, std::span<double> out) {
  row_products({signals.values.data(), signals.length, signals.columns()},
               {&others.values[signals.first - others.first], others.length, others.columns()},
               signals.length, out.data(), signals.columns());
}

bool basis_holds(const SinusoidBasis& basis, const Chirp& chirp) {
  constexpr double rounding = 1e-6;
  return chirp.rate_hz * basis.span_s < 1 &&
         chirp.from(basis.span_s).frequency_hz <= basis.highest_hz * (1 + rounding);
}

WaveFit::WaveFit(const SinusoidBasis& basis, std::size_t margin) : basis_(basis), margin_(margin) {}

WaveColumns WaveFit::room_for(const Chirp& lowest, const Chirp& highest) const {
  const double per_hz = 2 * basis_.span_s;
  const Chirp last = highest.from(basis_.span_s / 2);
  // A fast chirp has no sharp frequency: it spreads by the root of its rate of change.
  const double spread_hz = std::sqrt(3.0 / 8 * last.frequency_hz * last.rate_hz) / 2;
  const double low = per_hz * lowest.from(-basis_.span_s / 2).frequency_hz;
  const double high = per_hz * (last.frequency_hz + spread_hz);
  // Few sizes, because each needs its own solver.
  const auto needed = static_cast<std::size_t>(std::lround(high - low)) + 2 * margin_;
  const std::size_t step = needed <= 32 ? 2 : std::bit_floor(needed) / 4;
  const std::size_t count = std::min((needed + step - 1) / step * step, basis_.count / 2 * 2);
  const double first = (low + high + 1 - static_cast<double>(count)) / 2 + SinusoidBasis::margin;
  const double last_first = static_cast<double>(basis_.count - count);
  return {.first = 2 * static_cast<std::size_t>(std::lround(std::clamp(first, 0.0, last_first))),
          .length = 2 * count};
}

WaveColumns WaveFit::columns_of(const Chirp& chirp) {
  WaveColumns wave = room_for(chirp, chirp);
  append(
      [&](double time_s) -> WaveSample {
        return {chirp.growth(time_s), chirp.phase_rad(time_s)};
      },
      wave);
  return wave;
}

const WaveFit::Solver& WaveFit::solver(std::size_t sinusoids) {
  Solver& solver = solvers_[sinusoids];
  if (!solver.times_s.empty()) return solver;
  const Eigen::Index pairs = signed_size(sinusoids / 2);
  const Eigen::Index times = pairs + 4;
  Eigen::MatrixXd cosines(times, pairs);
  Eigen::MatrixXd sines(times, pairs);
  for (Eigen::Index i = 0; i < times; ++i) {
    // Chebyshev's points, between which the fit cannot stray.
    const double x = std::cos(pi * (static_cast<double>(i) + 0.5) / static_cast<double>(2 * times));
    solver.times_s.push_back(x * basis_.span_s / 2);
    for (Eigen::Index k = 0; k < pairs; ++k) {
      cosines(i, k) = std::cos(pi / 2 * (static_cast<double>(k) + 0.5) * x);
      sines(i, k) = std::sin(pi / 2 * (static_cast<double>(k) + 0.5) * x);
    }
  }
  solver.even = ridge_inverse(cosines);
  solver.odd = ridge_inverse(sines);
  return solver;
}

void WaveFit::append(const std::function<WaveSample(double)>& wave, WaveColumns& columns) {
  const std::size_t pairs = columns.length / 4;
  const Solver& fit = solver(2 * pairs);
  const std::size_t above = columns.first / 2 + pairs;
  const double centre_hz = (basis_.frequency_hz(above - 1) + basis_.frequency_hz(above)) / 2;
  const auto shifted = [&](double time_s) {
    const WaveSample sample = wave(time_s);
    return sample.size * std::polar(1.0, sample.phase_rad - two_pi * centre_hz * time_s);
  };
  even_part_.clear();
  odd_part_.clear();
  for (const double time_s : fit.times_s) {
    const std::complex<double> later = shifted(time_s);
    const std::complex<double> earlier = shifted(-time_s);
    even_part_.push_back((later + earlier) / 2.0);
    odd_part_.push_back((later - earlier) / 2.0);
  }
  const std::size_t start = columns.values.size();
  columns.values.resize(start + 2 * columns.length);
  const auto set = [&](std::size_t sinusoid, std::complex<double> coefficient) {
    double* const real_part = &columns.values[start + 2 * sinusoid];
    real_part[0] = coefficient.real();
    real_part[1] = -coefficient.imag();
    real_part[columns.length] = -coefficient.imag();
    real_part[columns.length + 1] = -coefficient.real();
  };
  const std::size_t times = fit.times_s.size();
  for (std::size_t k = 0; k < pairs; ++k) {
    std::complex<double> cosine;
    std::complex<double> sine;
    for (std::size_t i = 0; i < times; ++i) {
      cosine += fit.even[k * times + i] * even_part_[i];
      sine += fit.odd[k * times + i] * odd_part_[i];
    }
    const std::complex<double> turned(sine.imag(), -sine.real());
    set(pairs + k, (cosine + turned) / 2.0);
    set(pairs - 1 - k, (cosine - turned) / 2.0);
  }
}

}  // namespace cwswarm
