#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/catalogue.hpp"
#include "io/data_set_files.hpp"
#include "io/noise/noise_assignment.hpp"
#include "io/pulsar_files.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/config_file.hpp"
#include "io/text/table.hpp"

namespace cwswarm {
namespace {

/// A pulsar that the files hold, or should hold.
struct Candidate {
  TimedPulsar timed;
  OwnNoise noise;
  std::string error;  ///< raised only if the pulsar is chosen
};

bool has_simultaneous_rows(const TimedPulsar& pulsar) {
  return std::adjacent_find(pulsar.times_s.begin(), pulsar.times_s.end(),
                            [](double a, double b) { return b - a < 1; }) != pulsar.times_s.end();
}

void take_par_file(Candidate& candidate, const ParFile& par) {
  TimedPulsar& timed = candidate.timed;
  timed.pulsar = par.pulsar;
  timed.power_laws = par.power_laws;
  candidate.noise.unknown_keys = par.unknown_noise;
  if (par.has_white_noise) {
    timed.notes.emplace_back(
        "the uncertainties are taken to include the par file's white-noise terms");
  }
  if (par.has_ecorr && !candidate.noise.white_included && has_simultaneous_rows(timed)) {
    timed.warnings.emplace_back(
        "the par file's ECORR is not applied to the table's simultaneous rows; give it with "
        "--noise");
  }
}

void read_data_settings(const std::filesystem::path& path, TimingData& data) {
  for (const ConfigEntry& entry : read_config_file(path)) {
    const std::string item =
        fmt::format("{}:{}: {}", shown_path(path), entry.line, printable(entry.key));
    const auto set_once = [&item](auto& setting, auto value) {
      if (setting && *setting != value) {
        throw InputError(
            fmt::format("{} is {}, but the data set's settings already say {}; keep one", item,
                        name_of(value), name_of(*setting)));
      }
      setting = value;
    };
    if (entry.key == "transform") {
      set_once(data.transform, transform_named(entry.value, item));
    } else if (entry.key == "timing-model") {
      set_once(data.timing_model, timing_model_named(entry.value, item));
    } else {
      throw InputError(item + " is unknown; a data set's settings are transform and timing-model");
    }
  }
}

/// Finds the pulsars in a list of files, each with its position.
class CandidateReader {
 public:
  CandidateReader(std::vector<InputFile> files, const FileSettings& settings, TimingData& data)
      : settings_(settings), data_(data) {
    for (const InputFile& file : files) catalogue_.add(file);
    for (InputFile& file : files) {
      if (is_headerless_table(file)) file.kind = FileKind::residual_table;
      read(file);
    }
    for (const InputFile& file : files) account_for_unread(file);
    for (const Catalogue::Listed& row : catalogue_.table_rows()) {
      if (!row.needs_data || has(row.pulsar.name)) continue;
      candidates_.push_back(
          {.timed = {.pulsar = row.pulsar},
           .error = fmt::format(
               "{} lists {}, but there is no {}.csv beside it; --exclude leaves a pulsar out",
               row.origin, row.pulsar.name, file_stem_for(row.pulsar.name))});
    }
    if (!passed_over_.empty())
      data.notes.push_back("not pulsar data, and passed over: " + listed(passed_over_));
    if (!unused_pars_.empty())
      data.warnings.push_back("there are no residuals for " + listed(unused_pars_));
  }

  /// In the order of the pulsar table, and then by name.
  std::vector<Candidate> take() {
    std::vector<std::tuple<std::size_t, std::string, std::size_t>> order;
    for (const Candidate& candidate : candidates_) {
      const std::string& name = candidate.timed.pulsar.name;
      order.emplace_back(catalogue_.row_of(name).value_or(SIZE_MAX), name, order.size());
    }
    std::sort(order.begin(), order.end());
    std::vector<Candidate> sorted;
    sorted.reserve(order.size());
    for (const auto& place : order) sorted.push_back(std::move(candidates_[std::get<2>(place)]));
    return sorted;
  }

 private:
  [[nodiscard]] bool has(const std::string& name) const {
    return std::any_of(candidates_.begin(), candidates_.end(),
                       [&name](const Candidate& one) { return is_called(one.timed.pulsar, name); });
  }

  [[nodiscard]] bool is_headerless_table(const InputFile& file) const {
    if (file.kind != FileKind::unknown || settings_.columns.empty() ||
        !catalogue_.is_named_after_a_pulsar(file.path)) {
      return false;
    }
    try {
      return has_rows_for(read_text(file.path), settings_.columns);
    } catch (const InputError&) {
      return false;
    }
  }

  void add_failure(const InputFile& file, const std::string& error) {
    candidates_.push_back(
        {.timed = {.pulsar = {.name = catalogue_.name_for(file.path)}}, .error = error});
  }

  void read(const InputFile& file) {
    if (file.kind == FileKind::settings) read_data_settings(file.path, data_);
    try {
      if (file.kind == FileKind::residual_table) add_residual_table(file);
      if (file.kind == FileKind::feather) add_pulsar_file(read_feather_pulsar(file.path));
      if (file.kind != FileKind::hdf5) return;
      if (std::optional<PulsarFile> pulsar = read_hdf5_pulsar(file.path)) {
        add_pulsar_file(std::move(*pulsar));
      } else if (file.named) {
        throw InputError(shown_path(file.path) +
                         " is an HDF5 file, but has no pulsar's 'Residuals'");
      } else {
        passed_over_.push_back(file.path.filename().string());
      }
    } catch (const InputError& error) {
      add_failure(file, error.what());
    }
  }

  void add_pulsar_file(PulsarFile file) {
    check_arrival_times(file.timed);
    if (const std::optional<std::size_t> row = catalogue_.row_of(file.timed.pulsar.name)) {
      take_distance(file.timed.pulsar, catalogue_.table_rows()[*row].pulsar);
    }
    candidates_.push_back({.timed = std::move(file.timed),
                           .noise = {.entries = std::move(file.noise), .expected = true}});
  }

  void add_residual_table(const InputFile& file) {
    for (TimedPulsar& timed : parse_residual_table(read_text(file.path), settings_)) {
      if (timed.pulsar.name.empty())
        timed.pulsar.name = checked_name(catalogue_.name_for(file.path), timed.origin);
      Candidate candidate{
          .timed = std::move(timed),
          .noise = {.white_included = lower_case(file.path.extension().string()) == ".res"}};
      try {
        locate(candidate, file);
        check_arrival_times(candidate.timed);
      } catch (const InputError& error) {
        candidate.error = error.what();
      }
      candidates_.push_back(std::move(candidate));
    }
  }

  /// Gives a table's pulsar what the catalogue knows of it; a pulsar table overrules a par file.
  void locate(Candidate& candidate, const InputFile& file) const {
    TimedPulsar& timed = candidate.timed;
    const ParFile* par = catalogue_.par_of(timed.pulsar.name, timed.notes);
    const std::optional<std::size_t> row = catalogue_.row_of(timed.pulsar.name);
    if (par == nullptr && !row) {
      throw InputError(fmt::format(
          "{}: pulsar {} has no position; put its par file or a {} that lists it beside this file",
          shown_path(file.path), timed.pulsar.name, pulsar_table_name));
    }
    if (par != nullptr) take_par_file(candidate, *par);
    if (row) {
      const Pulsar from_par = timed.pulsar;
      timed.pulsar = catalogue_.table_rows()[*row].pulsar;
      if (!timed.pulsar.distance_kpc) take_distance(timed.pulsar, from_par);
      if (par != nullptr &&
          separation_rad(from_par.position, timed.pulsar.position) > 0.1 * degree_rad) {
        timed.warnings.emplace_back(
            "the par file has another position; the pulsar table's is used");
      }
    }
    if (!timed.uncertainties_s.empty()) return;
    if (!timed.pulsar.rms_s) {
      throw InputError(
          fmt::format("{} has no column uncertainty_us, and no pulsar table gives {} an rms_ns",
                      timed.origin, timed.pulsar.name));
    }
    timed.uncertainties_s.assign(timed.size(), *timed.pulsar.rms_s);
    timed.warnings.emplace_back(
        "the table has no column of uncertainties; the pulsar's rms is used");
  }

  /// A file that may be the only one of some pulsar is never passed over.
  void account_for_unread(const InputFile& file) {
    const std::string name = shown_path(file.path);
    if (file.kind == FileKind::json && settings_.noise_files.empty()) {
      data_.warnings.push_back(
          fmt::format("{0} is not used; if it is the noise model, give --noise {0}", name));
    }
    const bool orphan =
        catalogue_.is_named_after_a_pulsar(file.path) && !has(catalogue_.name_for(file.path));
    if (file.kind == FileKind::par && orphan && !file.named)
      unused_pars_.push_back(file.path.filename().string());
    if (file.kind == FileKind::arrival_times && (orphan || candidates_.empty())) {
      add_failure(file,
                  name +
                      " holds arrival times or a pickle, and cwswarm starts from residuals. Run "
                      "scripts/convert-par-tim FOLDER --out NEW_FOLDER, which needs PINT, or "
                      "call to_feather on each pulsar of the pickle");
    } else if (file.kind == FileKind::unknown && (orphan || file.named)) {
      read({.path = file.path, .kind = FileKind::residual_table, .named = file.named});
    } else if (file.kind == FileKind::unknown || file.kind == FileKind::arrival_times) {
      passed_over_.push_back(file.path.filename().string());
    }
  }

  const FileSettings& settings_;
  TimingData& data_;
  Catalogue catalogue_;
  std::vector<Candidate> candidates_;
  std::vector<std::string> passed_over_;
  std::vector<std::string> unused_pars_;
};

/// Residual tables that are named without any source of positions, or without settings, use those
/// that lie beside them.
std::vector<InputFile> with_files_nearby(std::vector<InputFile> files) {
  const auto gives_positions = [](const InputFile& file) {
    return file.kind == FileKind::pulsar_table || file.kind == FileKind::par;
  };
  const auto is_settings = [](const InputFile& file) { return file.kind == FileKind::settings; };
  const bool has_positions = std::any_of(files.begin(), files.end(), gives_positions);
  const bool has_settings = std::any_of(files.begin(), files.end(), is_settings);
  std::set<std::filesystem::path> folders;
  for (const InputFile& file : files) {
    if (!file.named || (file.kind != FileKind::residual_table && file.kind != FileKind::unknown))
      continue;
    folders.insert(file.path.has_parent_path() ? file.path.parent_path() : ".");
  }
  for (const std::filesystem::path& folder : folders) {
    std::error_code unreadable;
    if (!has_settings && std::filesystem::exists(folder / data_settings_name, unreadable))
      files.push_back({.path = folder / data_settings_name, .kind = FileKind::settings});
  }
  if (has_positions) return files;
  for (const InputFile& file : list_input_files({folders.begin(), folders.end()})) {
    if (gives_positions(file))
      files.push_back({.path = file.path, .kind = file.kind, .named = true});
  }
  return files;
}

void refuse_double_counting(const std::vector<TimedPulsar>& pulsars) {
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    for (std::size_t k = 0; k < j; ++k) {
      const TimedPulsar& a = pulsars[k];
      const TimedPulsar& b = pulsars[j];
      if (!are_same_pulsar(a.pulsar, b.pulsar)) continue;
      throw InputError(fmt::format(
          "{} in {} and {} in {} are the same pulsar, which must not count twice; leave one out",
          a.pulsar.name, a.origin, b.pulsar.name, b.origin));
    }
  }
}

}  // namespace

TimingData read_timing_data(const std::vector<std::filesystem::path>& paths,
                            const FileSettings& settings) {
  TimingData data;
  std::vector<Candidate> candidates =
      CandidateReader(with_files_nearby(list_input_files(paths)), settings, data).take();
  if (candidates.empty()) {
    throw InputError(fmt::format(
        "{} holds no residuals: no Feather or HDF5 pulsar file, and no table with a header "
        "such as mjd,residual_us,uncertainty_us",
        listed({paths.begin(), paths.end()})));
  }
  std::vector<Pulsar> everyone;
  everyone.reserve(candidates.size());
  for (const Candidate& candidate : candidates) everyone.push_back(candidate.timed.pulsar);

  std::vector<OwnNoise> own_noise;
  for (const std::size_t j : chosen_pulsars(everyone, settings.choice)) {
    if (!candidates[j].error.empty()) throw InputError(candidates[j].error);
    data.pulsars.push_back(std::move(candidates[j].timed));
    own_noise.push_back(std::move(candidates[j].noise));
  }
  refuse_double_counting(data.pulsars);
  assign_noise(data, own_noise, everyone, settings);
  return data;
}

}  // namespace cwswarm
