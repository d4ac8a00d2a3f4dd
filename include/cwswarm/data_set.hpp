#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cwswarm/defaulted.hpp"

// Each setting is the option of the same name, which `cwswarm search --help` describes.
#pragma GCC visibility push(default)
namespace cwswarm {

/// Pulsars picked and left out by name: in any letter case, with or without the prefix, by their B
/// name or their J name.
struct PulsarChoice {
  std::vector<std::string> only;  ///< empty for all
  std::vector<std::string> excluded;
};

/// What a noise key that says only `equad` means: outside EFAC (TempoNest) or inside it (tempo2).
enum class EquadConvention { temponest, tempo2 };
enum class DmUnit { automatic, enterprise, temponest };
enum class NegativeGamma { keep, flip };
enum class UnknownNoise { refuse, warn };
enum class ResidualUnit { s, ms, us, ns };

/// How files, and the noise models in them, are read.
struct ReadSettings {
  PulsarChoice choice;
  std::filesystem::path noise;
  Defaulted<std::vector<std::string>> noise_terms =
      by_default<std::vector<std::string>>({"white", "ecorr", "red", "dm", "chromatic", "dip"});
  Defaulted<EquadConvention> equad = by_default(EquadConvention::temponest);
  Defaulted<DmUnit> dm_unit = by_default(DmUnit::automatic);
  Defaulted<NegativeGamma> negative_gamma = by_default(NegativeGamma::keep);
  Defaulted<UnknownNoise> unknown_noise = by_default(UnknownNoise::refuse);
  std::vector<std::string> columns;
  std::optional<ResidualUnit> residual_unit;
};

/// An evenly sampled array with white noise. The defaults are those of Zhu et al. (2016).
struct ArraySettings {
  /// "ipta12", "ipta30" or the path of a table.
  Defaulted<std::string> array = by_default<std::string>("ipta12");
  Defaulted<double> span_s = by_default(5488 * 86400.0);
  Defaulted<double> cadence_s = by_default(14 * 86400.0);
  PulsarChoice choice;
};

/// One pulsar's measurements, in any order.
struct PulsarData {
  std::string name;
  double ra_rad = 0;
  double dec_rad = 0;
  std::vector<double> toas_s;  ///< since MJD 0
  std::vector<double> residuals_s;
  std::vector<double> errors_s;
  std::optional<double> distance_kpc;
};

/// Pulsars with their arrival times and noise models. It has been checked and never changes, so
/// copies are cheap and threads may share it.
class DataSet {
 public:
  struct Content;  ///< private to the library

  explicit DataSet(std::shared_ptr<const Content> content) : content_(std::move(content)) {}
  [[nodiscard]] const Content& content() const { return *content_; }

  [[nodiscard]] std::vector<std::string> pulsar_names() const;

  /// What looks wrong with the data, or was corrected in them.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

 private:
  std::shared_ptr<const Content> content_;
};

// These throw InputError.

DataSet make_data_set(std::vector<PulsarData> pulsars, const ReadSettings& settings = {});

/// One data set from files and folders, which are recognised by their content.
DataSet read_data_set(const std::vector<std::filesystem::path>& paths,
                      const ReadSettings& settings = {});

/// An array without residuals, for campaigns that draw them.
DataSet make_array(const ArraySettings& settings = {});

}  // namespace cwswarm
#pragma GCC visibility pop
