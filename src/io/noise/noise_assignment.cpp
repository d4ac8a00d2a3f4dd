#include "io/noise/noise_assignment.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/pulsar_names.hpp"

namespace cwswarm {
namespace {

/// How much of a key is the pulsar's name: 0 if the key does not start with it.
std::size_t name_length_in(const std::string& key, const Pulsar& pulsar) {
  const std::size_t length = pulsar.name.size();
  if (lower_case(key.substr(0, length)) == lower_case(pulsar.name) &&
      (key.size() == length || key[length] == '_')) {
    return length;
  }
  const std::string first_word = key.substr(0, key.find('_'));
  return catalogue_name_in(first_word) && is_called(pulsar, first_word) ? first_word.size() : 0;
}

/// Names may hold underscores, so a key belongs to the longest name that it starts with.
std::size_t longest_name_in(const std::string& key, const std::vector<Pulsar>& everyone) {
  const std::string first_word = key.substr(0, key.find('_'));
  std::size_t longest = catalogue_name_in(first_word) ? first_word.size() : 0;
  for (const Pulsar& pulsar : everyone) {
    if (pulsar.name.size() > longest) longest = std::max(longest, name_length_in(key, pulsar));
  }
  return longest;
}

/// The entries for one pulsar, with their terms. In the pulsar's own file a key needs no name.
NoiseEntries entries_for(const Pulsar& pulsar, const NoiseEntries& entries,
                         const std::vector<Pulsar>& everyone, bool own_file) {
  NoiseEntries found;
  for (const NoiseEntry& entry : entries) {
    const std::size_t length = name_length_in(entry.key, pulsar);
    if ((length == 0 && !own_file) || length < longest_name_in(entry.key, everyone)) continue;
    found.push_back(entry);
    found.back().term =
        lower_case(entry.key.substr(length == 0 ? 0 : std::min(length + 1, entry.key.size())));
  }
  return found;
}

void report_unknown_keys(const std::vector<std::string>& keys, const std::string& owner,
                         const FileSettings& settings, std::vector<std::string>& warnings) {
  if (keys.empty()) return;
  if (settings.ignore_unknown_noise) {
    warnings.push_back("these noise keys are not understood and are left out: " +
                       listed(keys, 100));
    return;
  }
  const bool common = std::any_of(keys.begin(), keys.end(), [](const std::string& key) {
    return is_one_of(lower_case(key.substr(0, key.find('_'))), "gw gwb crn curn");
  });
  throw InputError(
      fmt::format("{}: these noise keys are not understood: {}; {}to go on without them give "
                  "--unknown-noise warn",
                  owner, listed(keys, 20),
                  common ? "a common process comes from --common-amplitude, and " : ""));
}

NoiseEntries read_noise_files(const std::vector<Pulsar>& everyone, const FileSettings& settings,
                              TimingData& data) {
  NoiseEntries all;
  for (const std::filesystem::path& path : settings.noise_files) {
    std::vector<std::string> nobodys;
    for (NoiseEntry& entry : parse_noise_file(read_text(path))) {
      if (longest_name_in(entry.key, everyone) == 0) nobodys.push_back(entry.key);
      all.push_back(std::move(entry));
    }
    report_unknown_keys(nobodys, shown_path(path) + " (a key starts with its pulsar's name)",
                        settings, data.warnings);
  }
  return all;
}

}  // namespace

void assign_noise(TimingData& data, const std::vector<OwnNoise>& own,
                  const std::vector<Pulsar>& everyone, const FileSettings& settings) {
  const NoiseEntries given = read_noise_files(everyone, settings, data);
  std::size_t used = 0;
  for (std::size_t j = 0; j < data.pulsars.size(); ++j) {
    TimedPulsar& pulsar = data.pulsars[j];
    NoiseEntries entries = entries_for(pulsar.pulsar, given, everyone, false);
    used += entries.size();
    if (entries.empty()) {
      if (!settings.noise_files.empty())
        pulsar.warnings.emplace_back("--noise has no key for this pulsar");
      entries = entries_for(pulsar.pulsar, own[j].entries, everyone, true);
      if (entries.size() < own[j].entries.size()) {
        pulsar.notes.emplace_back("the file's noise keys for other pulsars are passed over");
      }
      report_unknown_keys(own[j].unknown_keys, "the par file of " + pulsar.pulsar.name, settings,
                          pulsar.warnings);
    } else if (!own[j].entries.empty() || !pulsar.power_laws.empty()) {
      pulsar.notes.emplace_back("--noise replaces the pulsar's own noise model");
      pulsar.power_laws.clear();
    }
    if (!entries.empty()) {
      const std::vector<std::string> unknown =
          apply_noise(pulsar, entries, settings.equad, own[j].white_included);
      report_unknown_keys(unknown, entries.front().origin, settings, pulsar.warnings);
    } else if (own[j].expected) {
      pulsar.warnings.emplace_back(
          "there is no noise model, so the uncertainties are used as they stand; give --noise "
          "FILE.json");
    }
  }
  if (used < given.size()) {
    data.notes.push_back(fmt::format("{} of the {} keys in --noise are for none of these pulsars",
                                     given.size() - used, given.size()));
  }
}

}  // namespace cwswarm
