#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "core/jobs.hpp"

namespace cwswarm::testing {

/// Jobs that cost nothing, and whose rows a test can work out for itself.
class ToyCampaign : public Campaign {
 public:
  /// With a capacity, one job in `keep_one_in` is kept.
  explicit ToyCampaign(std::vector<std::uint64_t> counts, std::uint64_t seed = 1,
                       std::uint64_t kept_capacity = 0, std::uint64_t keep_one_in = 1)
      : seed_(seed), keep_one_in_(keep_one_in) {
    description_ = {
        .kind = "toy",
        .command = "toy_campaign",
        .config = "seed = " + std::to_string(seed),
        .identity = {{"seed", std::to_string(seed)}},
        .realizations_per_case = std::move(counts),
        .columns = {{"results/toy/value", "s"},
                    {"results/toy/triple", "rad", 3},
                    {"truth/label", "1", 0, true}},
        .fixed = {{"array/names", "1", std::vector<std::string>{"J0437\u22124715", ""}},
                  {"array/rms_s", "s",
                   std::vector<double>{1e-7, std::numeric_limits<double>::quiet_NaN()}}},
        .kept_capacity = kept_capacity};
  }

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }

  bool run(JobKey key, std::span<double> row) override {
    const std::uint64_t label =
        (key.realization * 7919 + key.case_index * 104729 + seed_) % 1000003;
    const auto number = static_cast<double>(label);
    row[0] = std::sqrt(number) + 1;
    for (std::size_t i = 1; i <= 3; ++i) row[i] = (number + 1) / static_cast<double>(2 + i);
    row[4] = number;
    return label % keep_one_in_ == 0;
  }

 private:
  std::uint64_t seed_;
  std::uint64_t keep_one_in_;
  CampaignDescription description_;
};

}  // namespace cwswarm::testing
