#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include <numeric>

#include "core/digest.hpp"
#include "cwswarm/errors.hpp"
#include "io/feather/arrow_file.hpp"
#include "io/limits.hpp"
#include "io/pulsar_files.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/json_text.hpp"

namespace cwswarm {
namespace {

std::string design_column_name(std::size_t index) { return fmt::format("Mmat_{}", index); }

std::size_t count_design_columns(const ArrowFile& file, const std::string& origin) {
  std::size_t count = 0;
  for (const std::string_view name : file.column_names())
    count += name.starts_with("Mmat_") ? 1 : 0;
  check_design_size(file.rows(), count, origin);
  return count;
}

/// A number or a list of numbers; else empty.
std::vector<double> numbers_in(const nlohmann::json& metadata, const char* key) {
  const auto found = metadata.find(key);
  if (found == metadata.end()) return {};
  std::vector<double> numbers;
  for (const nlohmann::json& element : *found) {
    if (!element.is_number()) return {};
    numbers.push_back(element.get<double>());
  }
  return numbers;
}

std::optional<Vector3> tracked_direction(const ArrowFile& file) {
  if (!file.has("pos_t_0") || !file.has("pos_t_1") || !file.has("pos_t_2")) return std::nullopt;
  const auto mean = [&file](std::string_view column) {
    const std::vector<double> values = file.numbers(column);
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  };
  return Vector3{mean("pos_t_0"), mean("pos_t_1"), mean("pos_t_2")};
}

void read_feather_metadata(const ArrowFile& file, PulsarFile& result) {
  TimedPulsar& timed = result.timed;
  const std::optional<std::string_view> text = file.metadata("json");
  if (!text) {
    throw InputError(fmt::format(
        "{} has no 'json' metadata with the pulsar's name and position; write it with enterprise's "
        "Pulsar.to_feather",
        timed.origin));
  }
  const nlohmann::json metadata =
      parse_json_object(decode_text(*text, timed.origin + " (metadata)"));
  const auto name = metadata.find("name");
  timed.pulsar.name = checked_name(
      name != metadata.end() && name->is_string() ? name->get<std::string>() : "", timed.origin);
  set_distance(timed.pulsar, numbers_in(metadata, "pdist"));
  const auto parallax = metadata.find("pdist_from_parallax");
  timed.pulsar.distance_from_parallax =
      timed.pulsar.distance_kpc && parallax != metadata.end() && *parallax == true;
  const std::vector<double> pos = numbers_in(metadata, "pos");
  settle_position(timed,
                  pos.size() == 3 ? std::optional(Vector3{pos[0], pos[1], pos[2]}) : std::nullopt,
                  tracked_direction(file));
  const auto noise = metadata.find("noisedict");
  if (noise == metadata.end() || noise->is_null()) return;
  if (!noise->is_object())
    throw InputError(fmt::format("{}: noisedict is not a dictionary", timed.origin));
  result.noise = noise_entries(*noise, timed.origin);
}

}  // namespace

PulsarFile parse_feather_pulsar(std::string_view bytes, const std::string& origin) {
  const ArrowFile file(bytes, origin);
  PulsarFile result{.timed = {.origin = origin}};
  TimedPulsar& timed = result.timed;
  timed.times_s = file.numbers("toas");
  timed.residuals_s = file.numbers("residuals");
  timed.uncertainties_s = file.numbers("toaerrs");
  if (file.has("freqs")) timed.radio_mhz = file.numbers("freqs");
  if (file.has("backend_flags")) file.labels("backend_flags").assign_as_backends(timed);
  read_feather_metadata(file, result);

  timed.design.columns = count_design_columns(file, origin);
  Digest digest;
  for (std::size_t column = 0; column < timed.design.columns; ++column) {
    digest.add_word(design_column_digest(file.numbers(design_column_name(column)), column, origin));
  }
  timed.design.digest = digest.value();
  return result;
}

PulsarFile read_feather_pulsar(const std::filesystem::path& path) {
  PulsarFile result =
      parse_feather_pulsar(read_bytes(path, limits::feather_bytes), shown_path(path));
  set_design_loader(result.timed,
                    [path, columns = result.timed.design.columns, rows = result.timed.size()] {
                      const std::string bytes = read_bytes(path, limits::feather_bytes);
                      const ArrowFile file(bytes, shown_path(path));
                      std::vector<double> matrix;
                      matrix.reserve(rows * columns);
                      for (std::size_t column = 0; column < columns; ++column) {
                        const std::vector<double> values = file.numbers(design_column_name(column));
                        matrix.insert(matrix.end(), values.begin(), values.end());
                      }
                      return matrix;
                    });
  return result;
}

}  // namespace cwswarm
