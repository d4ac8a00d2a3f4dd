#include "cwswarm/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/analysis_content.hpp"
#include "core/units.hpp"
#include "report/report.hpp"
#include "report/report_parts.hpp"
#include "store/result_file.hpp"

namespace cwswarm {
namespace {

constexpr const char* case_column = "jobs/case";
constexpr const char* realization_column = "jobs/realization";

class RowlessRecords final : public Records {
 public:
  explicit RowlessRecords(CampaignDescription description) : description_(std::move(description)) {}

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  [[nodiscard]] Count finished(Count /*case_index*/) const override { return 0; }
  void scan(Count /*case_index*/, const Texts& /*columns*/,
            const Visitor& /*visit*/) const override {}

 private:
  CampaignDescription description_;
};

}  // namespace

Table table_without_rows(CampaignDescription description, bool was_stopped) {
  return {std::make_shared<RowlessRecords>(std::move(description)), {}, was_stopped};
}

Table open_table(const std::filesystem::path& file) { return {open_records(file), file}; }

Table::Table(std::shared_ptr<const Records> records, std::filesystem::path file, bool was_stopped)
    : records_(std::move(records)), file_(std::move(file)), was_stopped_(was_stopped) {}

const std::string& Table::kind() const { return records_->description().kind; }
std::uint64_t Table::jobs() const { return finished_jobs(*records_).total; }
std::uint64_t Table::finished() const { return finished_jobs(*records_).count; }
std::vector<std::string> Table::warnings() const { return records_->damage(); }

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

Summary Table::report(const ReportSettings& settings) const {
  ReportSettings validated = settings;
  validate(report_options(validated));
  return summarise(*records_, file_.empty() ? "in memory" : file_, settings);
}

}  // namespace cwswarm
