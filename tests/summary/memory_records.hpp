#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "campaign/dataset_names.hpp"
#include "core/records.hpp"

namespace cwswarm::testing {

/// Records that a test fills row by row.
class MemoryRecords : public Records {
 public:
  using Row = std::map<std::string, std::vector<double>>;

  explicit MemoryRecords(std::vector<std::string> statistics, std::size_t cases = 1)
      : rows_(cases), not_kept_(cases) {
    description_.realizations_per_case.resize(cases);
    set_texts(dataset::search_statistics, std::move(statistics));
  }

  void set(std::string path, std::vector<double> values) {
    description_.fixed.push_back({std::move(path), "1", std::move(values)});
  }

  void set_texts(std::string path, std::vector<std::string> texts) {
    description_.fixed.push_back({std::move(path), "1", std::move(texts)});
  }

  void add(Row row, std::size_t case_index = 0) {
    if (description_.columns.empty()) {
      for (const auto& column : row) description_.columns.push_back({.path = column.first});
    }
    rows_[case_index].push_back(std::move(row));
  }

  void count_without_keeping() { ++not_kept_[0]; }

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }

  [[nodiscard]] std::uint64_t finished(std::uint64_t case_index) const override {
    return rows_[case_index].size() + not_kept_[case_index];
  }

  void scan(std::uint64_t case_index, const std::vector<std::string>& columns,
            const Visitor& visit) const override {
    std::vector<double> values;
    JobKey key{case_index, 0};
    for (const Row& row : rows_[case_index]) {
      values.clear();
      for (const std::string& column : columns) {
        for (const double value : row.at(column)) values.push_back(value);
      }
      visit(key, values);
      ++key.realization;
    }
  }

 private:
  CampaignDescription description_;
  std::vector<std::vector<Row>> rows_;
  std::vector<std::uint64_t> not_kept_;
};

inline const std::string full_value = dataset::result(Statistic::full, dataset::field::value);
inline const std::string earth_value = dataset::result(Statistic::earth, dataset::field::value);

}  // namespace cwswarm::testing
