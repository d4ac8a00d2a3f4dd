#include "io/catalogue.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/messages.hpp"
#include "io/par/par_design.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/pulsar_table.hpp"

namespace cwswarm {
namespace {

/// Proper motion between two epochs stays well within this.
constexpr double same_place_rad = degree_rad / 360;

/// The amplitudes and slopes of the power laws. Counts of components differ between tempo and
/// tempo2.
std::map<std::string, double> power_laws_in(const ParFile& par) {
  std::map<std::string, double> values;
  for (const NoiseEntry& entry : par.noise) {
    if (entry.term.ends_with("_log10_a") || entry.term.ends_with("_gamma"))
      values[entry.term] = entry.value.value_or(0);
  }
  return values;
}

bool pars_agree(const ParFile& a, const ParFile& b) {
  return separation_rad(a.pulsar.position, b.pulsar.position) < same_place_rad &&
         std::ranges::equal(power_laws_in(a), power_laws_in(b), [](const auto& x, const auto& y) {
           return x.first == y.first && std::abs(x.second - y.second) < 0.01;
         });
}

}  // namespace

void Catalogue::add(const InputFile& file, TimingData& remarks) {
  if (file.kind == FileKind::par) {
    Par par{.stem = file.path.stem().string()};
    try {
      par.file = parse_par_file(read_text(file.path));
      flags_.merge(jump_flags(*par.file.lines));
    } catch (const InputError& error) {
      par.file.pulsar.name = catalogue_name_in(par.stem).value_or(par.stem);
      par.error = message_of(error);
    }
    pars_.push_back(std::move(par));
  }
  if (file.kind != FileKind::pulsar_table) return;
  const bool own_table =
      !file.named && lower_case(file.path.filename().string()) == pulsar_table_name;
  const std::vector<Listed> earlier = rows_;
  PulsarTable table = read_pulsar_table(file.path);
  std::ranges::move(table.notes, std::back_inserter(remarks.notes));
  std::ranges::move(table.warnings, std::back_inserter(remarks.warnings));
  for (Pulsar& pulsar : table.pulsars) {
    const auto same = std::find_if(earlier.begin(), earlier.end(), [&pulsar](const Listed& row) {
      return are_same_pulsar(row.pulsar, pulsar);
    });
    if (same == earlier.end()) {
      rows_.push_back({std::move(pulsar), shown_path(file.path), own_table});
    } else if (separation_rad(same->pulsar.position, pulsar.position) > same_place_rad ||
               same->pulsar.distance_kpc != pulsar.distance_kpc ||
               same->pulsar.distance_error_kpc != pulsar.distance_error_kpc ||
               same->pulsar.rms_s != pulsar.rms_s) {
      throw InputError(fmt::format("{} and {} disagree about pulsar {}; keep one of them",
                                   same->origin, shown_path(file.path), pulsar.name));
    }
  }
}

std::string Catalogue::name_for(const std::filesystem::path& path) const {
  std::string stem = path.stem().string();
  const std::string key = lower_case(stem);
  for (const Listed& row : rows_) {
    const std::string& name = row.pulsar.name;
    if (lower_case(file_stem_for(name)) == key || lower_case(name) == key) return name;
  }
  for (const Par& par : pars_) {
    if (par.stem == stem || lower_case(par.file.pulsar.name) == key) return par.file.pulsar.name;
  }
  return catalogue_name_in(stem).value_or(stem);
}

bool Catalogue::is_named_after_a_pulsar(const std::filesystem::path& path) const {
  const std::string name = name_for(path);
  return catalogue_name_in(name) || row_of(name) ||
         std::any_of(pars_.begin(), pars_.end(),
                     [&name](const Par& par) { return par.file.pulsar.name == name; });
}

std::optional<std::size_t> Catalogue::row_of(const std::string& name) const {
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    if (is_called(rows_[row].pulsar, name)) return row;
  }
  return std::nullopt;
}

const ParFile* Catalogue::par_of(const std::string& name, std::vector<std::string>& notes) const {
  std::vector<const Par*> found;
  for (const Par& par : pars_) {
    if (!is_called(par.file.pulsar, name)) continue;
    if (!par.error.empty()) throw InputError(par.error);
    found.push_back(&par);
  }
  if (found.empty()) return nullptr;
  // Variants add to the name, as X.t2.par does to X.par.
  const Par& used = **std::min_element(found.begin(), found.end(), [](const Par* a, const Par* b) {
    return a->stem.size() < b->stem.size();
  });
  for (const Par* other : found) {
    if (other == &used) continue;
    if (!pars_agree(used.file, other->file)) {
      throw InputError(fmt::format(
          "{} and {} disagree about the position or noise of pulsar {}; keep one of them",
          used.file.origin, other->file.origin, printable(name)));
    }
    notes.push_back(fmt::format("of two par files that agree, {} is used and {} is not",
                                used.file.origin, other->file.origin));
  }
  return &used.file;
}

}  // namespace cwswarm
