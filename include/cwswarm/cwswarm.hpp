#pragma once

#include <filesystem>
#include <string>
#include <vector>

// The installed library: find_package(cwswarm), and link cwswarm::cwswarm. It starts no MPI.
#pragma GCC visibility push(default)
namespace cwswarm {
inline namespace v1 {

/// Where one statistic is largest. What the statistic lacks, or the data do not constrain, is NaN
/// or empty.
struct Maximum {
  std::string statistic;
  double value = 0;
  double frequency_hz = 0;
  double ra_rad = 0;
  double dec_rad = 0;
  double h0 = 0;
  double cos_inclination = 0;
  double psi_rad = 0;
  double phi0_rad = 0;
  std::vector<double> phases_rad;  ///< one for each pulsar
};

struct Findings {
  std::vector<std::string> pulsars;
  std::vector<Maximum> maxima;  ///< one for each statistic
  std::vector<std::string> warnings;
};

/// Reads one data set, a folder or several files, and gives the numbers that `cwswarm search`
/// prints. `options` are that command's words for the data, the band and the search, such as
/// {"--statistic", "full,fp", "--fmax", "100nHz"}. Bad input throws std::runtime_error.
Findings search(const std::vector<std::filesystem::path>& data,
                const std::vector<std::string>& options = {});

/// Such as "1.0.0".
std::string version();

}  // namespace v1
}  // namespace cwswarm
#pragma GCC visibility pop
