#pragma once

#include <nlohmann/json_fwd.hpp>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/jobs.hpp"
#include "model/data_set.hpp"
#include "options.hpp"
#include "spectrum/spectrum.hpp"

// From the options that describe an array or a data set to its spectrum.
namespace cwswarm {

class Session;

/// For `simulate`: --array, its sampling and the choice of pulsars.
OptionGroup even_array_options();

/// For `search`, whose operands are the data: how they are read, the transform and the band.
std::vector<OptionGroup> search_input_options();

/// For the campaigns: --array or --data, and all of the above.
std::vector<OptionGroup> campaign_input_options();

struct EvenArray {
  std::vector<Pulsar> pulsars;  ///< each with rms_s
  EvenSampling sampling;
};

/// What the options of even_array_options() name. Throws InputError.
EvenArray even_array(const Options& options);

/// An array or a data set that has been read and checked, at little cost: all that --check needs.
struct ArrayInput {
  std::vector<Pulsar> pulsars;
  FrequencyGrid grid;
  double span_s = 0;
  double first_epoch_mjd = 0;  ///< the time 0 of sources and phases
  bool observed = false;       ///< from files, with residuals; false with --array
  Transform transform = Transform::dft;
  std::string timing_model;  ///< its name, or "design,astrometric" where pulsars differ

  /// All that the spectrum depends on. The data enter by a digest of their content.
  std::vector<Setting> identity;

  std::string summary;                ///< one line: pulsars, span, transform, timing model, band
  std::vector<std::string> warnings;  ///< from reading

  struct Content;
  std::shared_ptr<const Content> content;
};

/// From --array or --data. With `single_frequency_hz` the grid is that one frequency.
/// Throws the same InputError on every rank, also for a size that cannot fit in memory.
ArrayInput read_array_input(const Options& options, std::optional<double> single_frequency_hz = {});

/// The same for one data set of `search`.
ArrayInput read_array_input(const Options& options, const std::vector<std::filesystem::path>& paths,
                            std::optional<double> single_frequency_hz = {});

/// What was read and assumed for one pulsar of a data set.
struct PulsarAccount {
  std::string name;
  std::string file;
  std::size_t points = 0;
  double span_s = 0;
  std::string timing_model;
  std::size_t timing_rank = 0;  ///< independent columns projected out
  std::vector<std::string> noise_terms;
  double chi2_per_dof = 0;
  std::vector<std::string> notes;
};

struct LoadedArray {
  std::unique_ptr<ArraySpectrum> spectrum;  ///< holds the observed residuals, or zeros
  std::vector<PulsarAccount> accounts;      ///< empty with --array
  std::vector<std::string> notes;           ///< what was assumed for the whole data set
  std::vector<std::string> warnings;        ///< from preparing, beyond ArrayInput::warnings
};

/// The heavy part. Collective: the ranks share the pulsars and the FFTW plans, and all end up
/// with the same bits.
LoadedArray load_array(const ArrayInput& input, const Session& session);

/// A table of the accounts, and the notes, ending in a line break. Empty with --array.
std::string account_text(const LoadedArray& array);

/// The same as {"pulsars": [...], "notes": [...]}.
nlohmann::ordered_json account_json(const LoadedArray& array);

}  // namespace cwswarm
