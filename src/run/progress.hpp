#pragma once

#include <cstdint>
#include <string>

namespace cwswarm {

/// "4.2 s", "3 min 05 s", "2 h 10 min", "3 d 4 h", "54 yr".
std::string duration_text(double seconds);

/// On standard error: a bar on a terminal, and a line now and then in a log.
class Progress {
 public:
  enum class Style { log, bar };

  /// `before` of the `total` jobs were finished by earlier runs.
  Progress(std::uint64_t total, std::uint64_t before, Style style);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Wipes the bar.
  ~Progress();

  /// `done` includes the jobs of earlier runs.
  void update(std::uint64_t done, double now_s);

 private:
  std::uint64_t total_;
  std::uint64_t before_;
  Style style_;
  double start_s_;
  double next_s_;
  std::size_t shown_width_ = 0;
};

}  // namespace cwswarm
