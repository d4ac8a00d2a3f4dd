#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "model/data_set.hpp"

// What was read and assumed, in words and as JSON.
namespace cwswarm {

struct OutlierSummary {
  std::size_t row = 0;
  double mjd = 0;
  double residual_s = 0;  ///< from what the other rows predict
  double sigmas = 0;      ///< that, in units of the row's inferred uncertainty
};

struct WhiteNoiseSummary {
  double scale = 1;
  double added_s = 0;
  double ecorr_scale = 1;
  std::vector<OutlierSummary> outliers;
};

struct PulsarSummary {
  std::string name;
  std::string file;
  std::size_t points = 0;
  double span_s = 0;
  std::string timing_model;
  std::size_t timing_rank = 0;  ///< independent columns projected out
  std::vector<std::string> noise_terms;
  double chi2_per_dof = 0;
  std::optional<WhiteNoiseSummary> white_noise;  ///< if it was inferred
  std::vector<std::string> notes;
};

struct InputSummary {
  std::vector<PulsarSummary> pulsars;  ///< empty for an array
  std::vector<std::string> notes;      ///< what was assumed for the whole data set
};

/// With the DM amplitude multiplied by `dm_scale`. The fit's figures are left for the caller.
PulsarSummary summary_of(const TimedPulsar& pulsar, TimingModel timing_model, double dm_scale);

/// One warning for all the pulsars whose chi-square is far from 1, if there are any.
std::optional<std::string> chi_square_warning(const std::vector<PulsarSummary>& pulsars);

/// A table of the pulsars, and the notes, ending in a line break. An array has only notes.
std::string input_text(const InputSummary& input);

nlohmann::ordered_json white_noise_json(const WhiteNoiseSummary& white);

/// The same as {"pulsars": [...], "notes": [...]}.
nlohmann::ordered_json input_json(const InputSummary& input);

}  // namespace cwswarm
