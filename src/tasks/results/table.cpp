#include "cwswarm/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/bytes.hpp"
#include "core/columns.hpp"
#include "core/units.hpp"
#include "store/result_file.hpp"
#include "tasks/results/documents.hpp"
#include "tasks/results/report.hpp"
#include "tasks/results/sections.hpp"
#include "tasks/running/run.hpp"

namespace cwswarm {

void transfer_members(auto& bytes, Column& column) {
  transfer_all(bytes, column.path, column.units, column.width, column.integer);
}

void transfer_members(auto& bytes, FixedDataset& fixed) {
  transfer_all(bytes, fixed.path, fixed.units, fixed.values, fixed.width);
}

namespace {

constexpr const char* case_column = "jobs/case";
constexpr const char* realization_column = "jobs/realization";

/// Rows that need neither the run nor the file that they came from.
class CopiedRecords final : public Records {
 public:
  CopiedRecords() = default;

  /// With no job finished.
  explicit CopiedRecords(CampaignDescription description)
      : description_(std::move(description)), cases_(description_.realizations_per_case.size()) {}

  explicit CopiedRecords(const Records& records) : CopiedRecords(records.description()) {
    damage_ = records.damage();
    Texts columns;
    for (const Column& column : description_.columns) columns.push_back(column.path);
    for (Count index = 0; index < cases_.size(); ++index) {
      CaseRows& rows = cases_[index];
      rows.finished = records.finished(index);
      records.scan(index, columns, [&](JobKey key, std::span<const double> row) {
        rows.realizations.push_back(key.realization);
        rows.values.insert(rows.values.end(), row.begin(), row.end());
      });
    }
  }

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  [[nodiscard]] Texts damage() const override { return damage_; }
  [[nodiscard]] Count finished(Count index) const override {
    return index < cases_.size() ? cases_[index].finished : 0;
  }

  void scan(Count index, const Texts& columns, const Visitor& visit) const override {
    if (finished(index) == 0) return;
    const std::vector<std::size_t> places = column_places(description_.columns, columns);
    const std::size_t width = row_width(description_.columns);
    const CaseRows& rows = cases_[index];
    std::vector<double> picked(places.size());
    for (std::size_t row = 0; row < rows.realizations.size(); ++row) {
      for (std::size_t i = 0; i < places.size(); ++i)
        picked[i] = rows.values.at(row * width + places[i]);
      visit({index, rows.realizations[row]}, picked);
    }
  }

  friend void transfer_members(auto& bytes, CopiedRecords& records) {
    CampaignDescription& about = records.description_;
    transfer_all(bytes, about.kind, about.command, about.config, about.identity,
                 about.realizations_per_case, about.columns, about.fixed, about.kept_capacity,
                 records.damage_);
    records.cases_.resize(about.realizations_per_case.size());
    for (CaseRows& rows : records.cases_)
      transfer_all(bytes, rows.finished, rows.realizations, rows.values);
  }

 private:
  struct CaseRows {
    Count finished = 0;
    std::vector<Count> realizations;
    std::vector<double> values;  ///< row after row
  };

  CampaignDescription description_;
  std::vector<CaseRows> cases_;
  Texts damage_;
};

/// The rows, the file's path, and whether the run was stopped.
using TableState = std::pair<CopiedRecords, std::pair<std::string, bool>>;

}  // namespace

Table table_without_rows(CampaignDescription description, bool was_stopped) {
  return {std::make_shared<CopiedRecords>(std::move(description)), {}, was_stopped};
}

std::string table_bytes(const Table& table) {
  return to_bytes(TableState(CopiedRecords(table.records()), {table.file(), table.was_stopped()}));
}

Table table_from_bytes(std::string_view bytes) {
  auto [rows, place] = from_bytes<TableState>(bytes);
  return {std::make_shared<CopiedRecords>(std::move(rows)), place.first, place.second};
}

Table open_table(const std::filesystem::path& file) { return {open_records(file), file}; }

Table::Table(std::shared_ptr<const Records> records, std::filesystem::path file, bool was_stopped)
    : records_(std::move(records)), file_(std::move(file)), was_stopped_(was_stopped) {}

const std::string& Table::kind() const { return records_->description().kind; }
std::uint64_t Table::jobs() const { return finished_jobs(*records_).total; }
std::uint64_t Table::finished() const { return finished_jobs(*records_).count; }
std::vector<std::string> Table::warnings() const { return spelled(records_->damage()); }

std::vector<std::string> Table::names() const {
  Texts names{case_column, realization_column};
  for (const Column& column : records_->description().columns) names.push_back(column.path);
  for (const FixedDataset& fixed : records_->description().fixed) names.push_back(fixed.path);
  return names;
}

ColumnValues Table::operator[](const std::string& name) const {
  const CampaignDescription& description = records_->description();
  const auto fixed = std::ranges::find(description.fixed, name, &FixedDataset::path);
  if (fixed != description.fixed.end()) {
    ColumnValues values{.width = fixed->width, .units = fixed->units};
    if (const auto* numbers = std::get_if<std::vector<double>>(&fixed->values))
      values.numbers = *numbers;
    if (const auto* texts = std::get_if<Texts>(&fixed->values)) values.texts = *texts;
    return values;
  }
  const auto column = std::ranges::find(description.columns, name, &Column::path);
  const bool is_key = name == case_column || name == realization_column;
  if (!is_key && column == description.columns.end()) {
    throw InputError(fmt::format("the table has no column {}{}", in_quotes(name),
                                 suggestion(name, names(), "")));
  }
  ColumnValues values{.width = is_key ? 0 : column->width, .units = is_key ? "1" : column->units};
  for (Count index = 0; index < description.realizations_per_case.size(); ++index) {
    records_->scan(
        index, is_key ? Texts() : Texts{name}, [&](JobKey key, std::span<const double> row) {
          if (is_key)
            values.numbers.push_back(
                static_cast<double>(name == case_column ? key.case_index : key.realization));
          values.numbers.insert(values.numbers.end(), row.begin(), row.end());
        });
  }
  return values;
}

Document document_of(const Table& table, ReportSettings settings) {
  validate(report_options(settings));
  return summarise(table.records(), table.file().empty() ? "in memory" : table.file(), settings);
}

Summary Table::report(const ReportSettings& settings) const {
  return document_of(*this, settings).summary();
}

}  // namespace cwswarm
