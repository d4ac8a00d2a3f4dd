#include "store/file_header.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/digest.hpp"
#include "core/identity.hpp"
#include "core/messages.hpp"
#include "core/units.hpp"
#include "core/words.hpp"
#include "cwswarm/errors.hpp"
#include "store/job_table.hpp"

namespace cwswarm {
namespace {

constexpr const char* options_path = "campaign/options";
constexpr const char* values_path = "campaign/values";
constexpr const char* counts_path = "campaign/realizations";
constexpr const char* columns_path = "campaign/columns";
constexpr const char* fixed_path = "campaign/fixed";
constexpr const char* description_checksums_path = "checksums/description";

using Texts = std::vector<std::string>;

std::string comma_list(const auto& items) { return fmt::to_string(fmt::join(items, ",")); }

Texts comma_items(const std::string& list) { return list.empty() ? Texts() : split(list, ','); }

template <class Item>
void write_members(const StoredFile& file, const char* path, const std::vector<Item>& items,
                   std::string Item::*member) {
  Texts texts;
  texts.reserve(items.size());
  for (const Item& item : items) texts.push_back(item.*member);
  file.add_dataset(path, StoredType::text, texts.size()).write_texts(texts);
}

void write_fixed(const StoredFile& file, const FixedDataset& fixed) {
  if (const auto* texts = std::get_if<Texts>(&fixed.values)) {
    file.add_dataset(fixed.path, StoredType::text, texts->size(), 0, fixed.units)
        .write_texts(*texts);
    return;
  }
  const auto& numbers = std::get<std::vector<double>>(fixed.values);
  const std::size_t rows = numbers.size() / std::max<std::size_t>(fixed.width, 1);
  file.add_dataset(fixed.path, StoredType::real, rows, fixed.width, fixed.units)
      .write({0, rows}, numbers.data());
}

FixedDataset read_fixed(const StoredFile& file, const std::string& path) {
  const StoredDataset dataset = file.dataset(path);
  if (dataset.type() == StoredType::text) return {path, dataset.units(), dataset.read_texts()};
  return {path, dataset.units(), dataset.read<double>({0, dataset.rows()}), dataset.width()};
}

CampaignDescription read_description(const StoredFile& file) {
  CampaignDescription description{.kind = file.text("kind"),
                                  .command = file.text("command"),
                                  .config = file.text("config"),
                                  .kept_capacity = file.count("kept_capacity")};
  const Texts options = file.dataset(options_path).read_texts();
  const Texts values = file.dataset(values_path).read_texts();
  if (options.size() != values.size()) file.fail(values_path);
  for (std::size_t i = 0; i < options.size(); ++i) {
    description.identity.push_back({options[i], values[i]});
  }
  const StoredDataset counts = file.dataset(counts_path);
  description.realizations_per_case = counts.read<std::uint64_t>({0, counts.rows()});
  if (description.kept_capacity > 0 && description.realizations_per_case.size() != 1) {
    file.fail(counts_path);
  }
  for (const std::string& path : file.dataset(columns_path).read_texts()) {
    const StoredDataset dataset = file.dataset(path);
    description.columns.push_back(
        {path, dataset.units(), dataset.width(), dataset.type() == StoredType::integer});
  }
  for (const std::string& path : file.dataset(fixed_path).read_texts()) {
    description.fixed.push_back(read_fixed(file, path));
  }
  return description;
}

/// One checksum for the settings and the numbers of jobs, and then one for each fixed dataset.
std::vector<std::uint64_t> description_checksums(const CampaignDescription& description) {
  Digest of_settings;
  for (const Setting& setting : description.identity) {
    of_settings.add(setting.option);
    of_settings.add(setting.value);
  }
  for (const std::uint64_t count : description.realizations_per_case) of_settings.add_word(count);
  std::vector<std::uint64_t> checksums{of_settings.value()};
  for (const FixedDataset& fixed : description.fixed) {
    Digest digest;
    std::visit(
        [&](const auto& values) {
          for (const auto& value : values) digest.add(value);
        },
        fixed.values);
    checksums.push_back(digest.value());
  }
  return checksums;
}

void check_description(const StoredFile& file, FileHeader& header) {
  const std::vector<std::uint64_t> computed = description_checksums(header.description);
  const std::vector<std::uint64_t> recorded =
      file.dataset(description_checksums_path).read<std::uint64_t>({0, computed.size()});
  if (computed[0] != recorded[0]) file.fail("the settings in campaign/, whose checksum is wrong");
  for (std::size_t i = 1; i < computed.size(); ++i) {
    if (computed[i] != recorded[i])
      header.damaged_fixed.push_back(header.description.fixed[i - 1].path);
  }
}

void check_shapes(const StoredFile& file, const FileHeader& header) {
  const std::uint64_t jobs = JobTable(header.description, header.shard).size();
  const std::uint64_t table_rows = header.keeps_some() ? header.rows : jobs;
  for (const ChangingDataset& changing : changing_datasets(header)) {
    const std::uint64_t rows = changing.is_by_chunk ? mark_count(jobs) : table_rows;
    const StoredDataset dataset = file.dataset(changing.path);
    if (dataset.rows() != rows || dataset.width() != changing.width) {
      file.fail(fmt::format("{} rows from {}", rows, changing.path));
    }
  }
}

}  // namespace

std::vector<ChangingDataset> changing_datasets(const FileHeader& header) {
  std::vector<ChangingDataset> datasets{{stored::job_case, StoredType::integer},
                                        {stored::job_realization, StoredType::integer}};
  for (const Column& column : header.description.columns) {
    datasets.push_back({column.path, column.integer ? StoredType::integer : StoredType::real,
                        column.width, column.units});
  }
  if (header.has_checksums) datasets.push_back({stored::row_checksum, StoredType::checksum});
  datasets.push_back({stored::job_done, StoredType::mark});
  if (!header.keeps_some()) return datasets;
  if (header.has_checksums) {
    datasets.push_back(
        {.path = stored::chunk_checksum, .type = StoredType::tally, .is_by_chunk = true});
  }
  datasets.push_back({.path = stored::chunk_done, .type = StoredType::count, .is_by_chunk = true});
  return datasets;
}

void write_header(const StoredFile& file, const FileHeader& header) {
  const CampaignDescription& description = header.description;
  file.set("format_version", format_version);
  file.set("version", comma_list(header.versions));
  file.set("simd", comma_list(header.simd_targets));
  file.set("arithmetic", comma_list(header.arithmetics));
  file.set("kind", description.kind);
  file.set("command", description.command);
  file.set("config", description.config);
  file.set("shard_index", header.shard.index);
  file.set("shard_count", header.shard.count);
  file.set("kept_capacity", description.kept_capacity);

  write_members(file, options_path, description.identity, &Setting::option);
  write_members(file, values_path, description.identity, &Setting::value);
  write_members(file, columns_path, description.columns, &Column::path);
  write_members(file, fixed_path, description.fixed, &FixedDataset::path);
  const std::vector<std::uint64_t>& counts = description.realizations_per_case;
  file.add_dataset(counts_path, StoredType::integer, counts.size())
      .write({0, counts.size()}, counts.data());
  for (const FixedDataset& fixed : description.fixed) write_fixed(file, fixed);
  const std::vector<std::uint64_t> checksums = description_checksums(description);
  file.add_dataset(description_checksums_path, StoredType::checksum, checksums.size())
      .write({0, checksums.size()}, checksums.data());

  if (header.keeps_some()) file.set("chunk_jobs", jobs_per_mark);
  const std::uint64_t chunks = mark_count(JobTable(description, header.shard).size());
  for (const ChangingDataset& changing : changing_datasets({.description = description})) {
    file.add_dataset(changing.path, changing.type, changing.is_by_chunk ? chunks : header.rows,
                     changing.width, changing.units);
  }
}

FileHeader read_header(const StoredFile& file, const std::string& name) {
  if (!file.has("format_version") || !file.has("kind")) {
    throw InputError(fmt::format(
        "{} is not a cwswarm result file: it lacks the attribute format_version or kind", name));
  }
  if (const std::uint64_t found = file.count("format_version"); found > format_version) {
    throw InputError(
        fmt::format("{} has format_version {}, and this cwswarm reads up to {}; "
                    "use a newer cwswarm",
                    name, found, format_version));
  }
  FileHeader header{.description = read_description(file),
                    .shard = {file.count("shard_index"), file.count("shard_count")},
                    .simd_targets = comma_items(file.text("simd")),
                    .versions = comma_items(file.text("version")),
                    .rows = file.dataset(stored::job_done).rows(),
                    .has_checksums = file.has_group("checksums")};
  if (file.has("arithmetic")) {
    for (const std::string& item : comma_items(file.text("arithmetic"))) {
      header.arithmetics.insert(item);
    }
  }
  if (header.shard.index >= header.shard.count) file.fail("shard_index");
  check_shapes(file, header);
  if (header.has_checksums) check_description(file, header);
  return header;
}

double file_bytes(const FileHeader& header) {
  // Generous bounds on HDF5's own records. Texts go on heaps, which may be half empty.
  constexpr std::size_t per_file = 65536;
  constexpr std::size_t per_dataset = 2048;
  const auto text_bytes = [](const std::string& text) { return 2 * (text.size() + 48); };

  const CampaignDescription& description = header.description;
  std::size_t bytes = per_file + text_bytes(description.command) + text_bytes(description.config) +
                      per_dataset * (description.columns.size() + description.fixed.size()) +
                      sizeof(std::int64_t) * description.realizations_per_case.size();
  for (const Setting& setting : description.identity) {
    bytes += text_bytes(setting.option) + text_bytes(setting.value);
  }
  for (const FixedDataset& fixed : description.fixed) {
    if (const auto* texts = std::get_if<Texts>(&fixed.values)) {
      for (const std::string& text : *texts) bytes += text_bytes(text);
    } else {
      bytes += sizeof(double) * std::get<std::vector<double>>(fixed.values).size();
    }
  }
  if (header.keeps_some()) {
    bytes += (value_bytes(StoredType::count) + value_bytes(StoredType::tally)) *
             mark_count(JobTable(description, header.shard).size());
  }
  const std::size_t row_bytes = sizeof(double) * (row_width(description.columns) + 3) + 1;
  return static_cast<double>(bytes) +
         static_cast<double>(row_bytes) * static_cast<double>(header.rows);
}

std::uint64_t mark_count(std::uint64_t jobs) { return (jobs + jobs_per_mark - 1) / jobs_per_mark; }

std::optional<std::string> campaign_difference(const CampaignDescription& a,
                                               const std::string& a_name,
                                               const CampaignDescription& b,
                                               const std::string& b_name) {
  const auto differs = [&](const std::string& item, const std::string& in_a,
                           const std::string& in_b) {
    return item + printable(fmt::format(" is {} in {} and {} in {}", in_a, a_name, in_b, b_name));
  };
  if (a.kind != b.kind) return differs("the command", a.kind, b.kind);
  for (const CampaignDescription* side : {&b, &a}) {
    for (const Setting& setting : side->identity) {
      if (!decides_rows(*side, setting.option)) continue;
      const std::string in_a = value_among(migrated(a.identity), setting.option);
      const std::string in_b = value_among(migrated(b.identity), setting.option);
      if (in_a != in_b) return differs(name_in_identity(setting.option), in_a, in_b);
    }
  }
  if (a.columns != b.columns || (a.kept_capacity > 0) != (b.kept_capacity > 0) ||
      a.realizations_per_case.size() != b.realizations_per_case.size()) {
    return fmt::format("{} and {} have different datasets", a_name, b_name);
  }
  return std::nullopt;
}

void record_latest(std::vector<std::string>& list, const std::string& item) {
  std::erase(list, item);
  list.push_back(item);
}

std::vector<std::string> provenance_warnings(const FileHeader& header) {
  Texts warnings;
  if (header.simd_targets.size() > 1) {
    warnings.push_back(fmt::format(
        "the rows come from different instruction sets ({}), and the file records them all. They "
        "are equally valid, but no single run gives the same bits; `simd` pins one"_msg,
        printable(comma_list(header.simd_targets))));
  }
  if (header.arithmetics.size() > 1) {
    warnings.push_back(fmt::format(
        "the rows come from machines whose maths libraries or processors round differently (the "
        "file records them as arithmetic {}). They are equally valid, but their last digits may "
        "depend on where each job ran; use nodes of one type for identical bits",
        printable(comma_list(header.arithmetics))));
  }
  if (header.versions.size() > 1) {
    warnings.push_back(fmt::format(
        "the rows come from different versions of cwswarm ({}), and the file records them all",
        printable(comma_list(header.versions))));
  }
  return warnings;
}

}  // namespace cwswarm
