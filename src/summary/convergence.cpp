#include "summary/convergence.hpp"

#include <cmath>

#include "campaign/dataset_names.hpp"
#include "summary/layout.hpp"

namespace cwswarm {
namespace {

/// The rows where a result is not short of another by more than a share of that other.
Proportion rows_reaching(const Records& records, const std::string& reached, const std::string& aim,
                         double tolerance) {
  Proportion rows;
  if (!has_column(records, reached) || !has_column(records, aim)) return rows;
  for (std::uint64_t index = 0; index < case_count(records); ++index) {
    records.scan(index, {reached, aim}, [&](JobKey, std::span<const double> row) {
      const double shortfall = row[1] - row[0];
      if (!std::isnan(shortfall)) rows.add(shortfall <= tolerance * std::abs(row[1]));
    });
  }
  return rows;
}

}  // namespace

Convergence convergence_of(const Records& records, Statistic statistic) {
  namespace field = dataset::field;
  // In a targeted search the maximum can be the value at the truth, summed in another order.
  constexpr double rounding = 1e-9;
  const std::string value = dataset::result(statistic, field::value);
  return {.reaches_truth = rows_reaching(
              records, value, dataset::result(statistic, field::value_at_truth), rounding),
          .runs_agree = rows_reaching(records, dataset::result(statistic, field::worst_run_value),
                                      value, 1e-3)};
}

}  // namespace cwswarm
