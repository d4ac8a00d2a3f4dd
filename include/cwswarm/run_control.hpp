#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cwswarm/errors.hpp"

namespace cwswarm {

/// One of `count` parts of a campaign that share no job.
struct Shard {
  std::uint64_t index = 0;  ///< below count
  std::uint64_t count = 1;
};

inline bool operator==(Shard a, Shard b) { return a.index == b.index && a.count == b.count; }

/// Where results go, and with what resources they are made. Only `simd` can change a bit of them.
struct RunControl {
  std::filesystem::path out;  ///< empty: the rows stay in memory
  bool overwrite = false;
  std::uint64_t threads = 1;
  std::optional<double> max_time_s;
  std::optional<std::chrono::steady_clock::time_point> started;  ///< for that; empty: the call
  std::string simd;  ///< empty: that of `out`, or the best that every rank has
  bool quiet = false;
  Shard shard;
  std::optional<std::uint64_t> stripe_count;
  std::optional<std::uint64_t> stripe_size_mib;
  std::vector<std::string> io_hints;  ///< KEY=VALUE, for MPI-IO

  std::string command;  ///< recorded in the result file
  std::string config;   ///< likewise; empty for one that is written from the settings

  // The library prints nothing. It calls these on the thread that called it; any may be empty.
  std::function<void(const std::string&)> on_note;  ///< what was read, assumed or done
  std::function<void(const std::string&)> on_warning;
  std::function<void(std::uint64_t done, std::uint64_t total)> on_progress;
  Spelling spelling;  ///< of the settings that notes and warnings name

  /// Asked many times a second. Once it is true, a campaign saves its rows and returns them, and
  /// any other call throws Stopped.
  std::function<bool()> should_stop;
  std::function<std::string()> stop_cause;  ///< for the message "stopped by ..."
};

}  // namespace cwswarm
