#include "likelihood/coherent.hpp"

#include <Eigen/SVD>

namespace cwswarm {
namespace {

using Svd = Eigen::JacobiSVD<Eigen::MatrixXd>;

/// Singular values below this share of the largest are rounding error.
constexpr double rank_tolerance = 1e-12;

/// 1 - exp(-i phase), which keeps its digits for a small phase.
std::complex<double> pulsar_term_factor(double phase_rad) {
  const double half_sine = std::sin(phase_rad / 2);
  return {2 * half_sine * half_sine, std::sin(phase_rad)};
}

/// Eq. 17. The columns answer to Re A+, Im A+, Re Ax and Im Ax. No phases: the Earth term alone.
Eigen::MatrixXd response_matrix(Slice slice, std::span<const AntennaPattern> patterns,
                                std::span<const double> phases_rad) {
  Eigen::MatrixXd response(2 * slice.size(), 4);
  for (std::size_t j = 0; j < slice.size(); ++j) {
    const std::complex<double> factor = phases_rad.empty() ? 1 : pulsar_term_factor(phases_rad[j]);
    const std::complex<double> to_real = slice[j].metric.whiten(factor);
    const std::complex<double> to_imag = slice[j].metric.whiten({-factor.imag(), factor.real()});
    const auto [plus, cross] = patterns[j];
    const auto row = static_cast<Eigen::Index>(2 * j);
    response.row(row) << plus * to_real.real(), plus * to_imag.real(), cross * to_real.real(),
        cross * to_imag.real();
    response.row(row + 1) << plus * to_real.imag(), plus * to_imag.imag(), cross * to_real.imag(),
        cross * to_imag.imag();
  }
  return response;
}

Eigen::VectorXd data_vector(Slice slice) {
  Eigen::VectorXd data(2 * slice.size());
  Eigen::Index row = 0;
  for (const Projection& projection : slice) {
    data[row++] = projection.whitened.real();
    data[row++] = projection.whitened.imag();
  }
  return data;
}

Svd decompose(const Eigen::MatrixXd& response, unsigned int vectors) {
  Svd svd(response, vectors);
  svd.setThreshold(rank_tolerance);
  return svd;
}

std::size_t measured_directions(Slice slice) {
  std::size_t count = 0;
  for (const Projection& projection : slice) {
    count += (projection.metric.major > 0 ? 1 : 0) + (projection.metric.minor > 0 ? 1 : 0);
  }
  return count;
}

CoherentFit fit_response(Slice slice, const Eigen::MatrixXd& response) {
  const Svd svd = decompose(response, Eigen::ComputeThinU | Eigen::ComputeThinV);
  const Eigen::VectorXd data = data_vector(slice);
  Eigen::VectorXd left_over = data;
  Eigen::Vector4d estimate = Eigen::Vector4d::Zero();
  CoherentFit fit;
  for (Eigen::Index k = 0; k < svd.rank(); ++k) {
    const double stream = svd.matrixU().col(k).dot(data);
    fit.value += stream * stream;
    estimate += stream / svd.singularValues()[k] * svd.matrixV().col(k);  // eqs. 21 and 22
    left_over -= stream * svd.matrixU().col(k);
  }
  fit.amplitudes = {{estimate[0], estimate[1]}, {estimate[2], estimate[3]}};
  for (Eigen::Index row = 0; row < data.size(); row += 2) {
    fit.pulsar_shares.push_back(data.segment<2>(row).squaredNorm() -
                                left_over.segment<2>(row).squaredNorm());
  }
  fit.null_chi_square = left_over.squaredNorm();
  fit.null_degrees_of_freedom = measured_directions(slice) - static_cast<std::size_t>(svd.rank());
  return fit;
}

}  // namespace

std::vector<AntennaPattern> antenna_patterns(const std::vector<Pulsar>& pulsars,
                                             SkyPosition source) {
  const SkyFrame frame = sky_frame(source);
  std::vector<AntennaPattern> patterns;
  patterns.reserve(pulsars.size());
  for (const Pulsar& pulsar : pulsars) {
    patterns.push_back(antenna_pattern(frame, unit_vector(pulsar.position)));
  }
  return patterns;
}

Streams svd_streams(Slice slice, std::span<const AntennaPattern> patterns,
                    std::span<const double> phases_rad) {
  const Svd svd = decompose(response_matrix(slice, patterns, phases_rad), Eigen::ComputeFullU);
  const Eigen::VectorXd data = data_vector(slice);
  Streams streams;
  for (Eigen::Index k = 0; k < data.size(); ++k) {
    (k < svd.rank() ? streams.signal : streams.null).push_back(svd.matrixU().col(k).dot(data));
  }
  return streams;
}

CoherentFit full_fit(Slice slice, std::span<const AntennaPattern> patterns,
                     std::span<const double> phases_rad) {
  return fit_response(slice, response_matrix(slice, patterns, phases_rad));
}

CoherentFit earth_fit(Slice slice, std::span<const AntennaPattern> patterns) {
  return fit_response(slice, response_matrix(slice, patterns, {}));
}

double incoherent_power(Slice slice) {
  double power = 0;
  for (const Projection& projection : slice) power += std::norm(projection.whitened);
  return power;
}

}  // namespace cwswarm
