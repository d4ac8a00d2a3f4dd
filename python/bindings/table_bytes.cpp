#include "table_bytes.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/records.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Setting, option, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Column, path, units, width, integer)

void to_json(nlohmann::json& json, const FixedDataset& fixed) {
  json = {{"path", fixed.path},
          {"units", fixed.units},
          {"width", fixed.width},
          {"is_text", fixed.values.index() == 1}};
  std::visit([&](const auto& values) { json["values"] = values; }, fixed.values);
}

void from_json(const nlohmann::json& json, FixedDataset& fixed) {
  fixed = {json.at("path"), json.at("units"), {}, json.at("width")};
  if (json.at("is_text")) fixed.values.emplace<1>();
  std::visit([&](auto& values) { json.at("values").get_to(values); }, fixed.values);
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CampaignDescription, kind, command, config, identity,
                                   realizations_per_case, columns, fixed, kept_capacity)

}  // namespace cwswarm

namespace cwswarm::python {
namespace {

struct CaseRows {
  std::uint64_t finished = 0;
  std::vector<std::uint64_t> realizations;
  std::vector<double> values;  ///< row after row
};
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CaseRows, finished, realizations, values)

class CopiedRecords final : public Records {
 public:
  explicit CopiedRecords(const nlohmann::json& json) {
    json.at("description").get_to(description_);
    json.at("cases").get_to(cases_);
    json.at("damage").get_to(damage_);
  }

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  [[nodiscard]] std::vector<std::string> damage() const override { return damage_; }
  [[nodiscard]] std::uint64_t finished(std::uint64_t case_index) const override {
    return cases_.at(case_index).finished;
  }

  void scan(std::uint64_t case_index, const std::vector<std::string>& columns,
            const Visitor& visit) const override {
    const std::vector<std::size_t> places = places_of(columns);
    const std::size_t width = row_width(description_.columns);
    const CaseRows& rows = cases_.at(case_index);
    std::vector<double> picked(places.size());
    for (std::size_t row = 0; row < rows.realizations.size(); ++row) {
      for (std::size_t i = 0; i < places.size(); ++i) {
        picked[i] = rows.values.at(row * width + places[i]);
      }
      visit({case_index, rows.realizations[row]}, picked);
    }
  }

 private:
  /// Where in a row the numbers of these columns are.
  [[nodiscard]] std::vector<std::size_t> places_of(const std::vector<std::string>& names) const {
    const std::vector<Column>& all = description_.columns;
    std::vector<std::size_t> places;
    for (const std::string& name : names) {
      const auto column = std::ranges::find(all, name, &Column::path);
      if (column == all.end()) throw InputError("the result has no column " + name);
      const std::size_t end = row_width({all.begin(), column + 1});
      for (std::size_t at = row_width({all.begin(), column}); at < end; ++at) places.push_back(at);
    }
    return places;
  }

  CampaignDescription description_;
  std::vector<CaseRows> cases_;
  std::vector<std::string> damage_;
};

}  // namespace

std::vector<std::uint8_t> bytes_of(const Table& table) {
  const Records& records = table.records();
  const CampaignDescription& description = records.description();
  std::vector<std::string> columns;
  columns.reserve(description.columns.size());
  for (const Column& column : description.columns) columns.push_back(column.path);
  std::vector<CaseRows> cases(description.realizations_per_case.size());
  for (std::size_t index = 0; index < cases.size(); ++index) {
    CaseRows& rows = cases[index];
    rows.finished = records.finished(index);
    records.scan(index, columns, [&](JobKey key, std::span<const double> values) {
      rows.realizations.push_back(key.realization);
      rows.values.insert(rows.values.end(), values.begin(), values.end());
    });
  }
  return nlohmann::json::to_cbor({{"description", description},
                                  {"cases", cases},
                                  {"damage", records.damage()},
                                  {"file", table.file().string()},
                                  {"was_stopped", table.was_stopped()}});
}

Table table_from_bytes(std::string_view bytes) {
  const nlohmann::json json = nlohmann::json::from_cbor(bytes);
  return {std::make_shared<CopiedRecords>(json), json.at("file").get<std::string>(),
          json.at("was_stopped").get<bool>()};
}

}  // namespace cwswarm::python
