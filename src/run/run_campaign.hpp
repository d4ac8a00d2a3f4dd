#pragma once

#include "run/session.hpp"

// Executor::begin, check and run under the names that drivers/ uses.
namespace cwswarm {

struct RunSettings {
  std::filesystem::path out;
  bool overwrite = false;
  Shard shard;
  std::optional<double> max_time_s;
  std::string simd;
  std::vector<Setting> io_hints;
  int threads = 1;
  bool quiet = false;

  [[nodiscard]] RunControl control() const {
    RunControl made{.out = out,
                    .overwrite = overwrite,
                    .threads = static_cast<std::uint64_t>(threads),
                    .max_time_s = max_time_s,
                    .simd = simd,
                    .quiet = quiet,
                    .shard = shard};
    for (const Setting& hint : io_hints) made.io_hints.push_back(hint.option + "=" + hint.value);
    attach_terminal(made);
    return made;
  }
};

inline void prepare_ranks(const Session& session, const RunSettings& settings) {
  static const auto* token = new auto(session.executor().begin(settings.control()));
  (void)token;
}

inline void catch_stop_signals() { (void)RunSettings().control(); }

inline void check_campaign(const Session& session, const CampaignDescription& description,
                           const RunSettings& settings) {
  session.executor().check(description, settings.control());
}

inline RunOutcome run_campaign(const Session& session, Campaign& campaign,
                               const RunSettings& settings) {
  struct Borrowed final : Campaign {
    explicit Borrowed(Campaign& lent) : owner(lent) {}
    [[nodiscard]] const CampaignDescription& description() const override {
      return owner.description();
    }
    bool run(JobKey key, std::span<double> row) override { return owner.run(key, row); }
    Campaign& owner;
  };
  RunControl control = settings.control();
  control.threads = 1;
  return session.executor().run(
      campaign.description(), [&] { return std::make_unique<Borrowed>(campaign); }, control);
}

}  // namespace cwswarm
