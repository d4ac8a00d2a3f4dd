#include "run/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "core/constants.hpp"
#include "run/clock.hpp"

namespace cwswarm {
namespace {

constexpr double bar_interval_s = 0.2;
constexpr double first_log_line_s = 10;
constexpr double longest_log_interval_s = 600;

// A line that wraps cannot be drawn over.
std::size_t line_width() {
  winsize size{};
  const bool is_known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return std::min<std::size_t>(is_known ? size.ws_col : 80, 100) - 1;
}

std::string bar_line(double share, const std::string& text) {
  constexpr std::size_t narrowest_bar = 5;
  const std::size_t width = line_width();
  if (text.size() + narrowest_bar + 3 > width) return text.substr(0, width);
  const std::size_t cells = width - text.size() - 3;
  const auto filled = static_cast<std::size_t>(share * static_cast<double>(cells));
  return fmt::format("[{}{}] {}", std::string(filled, '#'), std::string(cells - filled, '.'), text);
}

}  // namespace

std::string duration_text(double seconds) {
  if (seconds < 59.95) return fmt::format("{:.1f} s", seconds);
  const auto whole = static_cast<std::uint64_t>(std::min(std::round(seconds), 1e18));
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  if (whole < 86400) return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
  if (seconds > year_s) return fmt::format("{:.3g} yr", seconds / year_s);
  return fmt::format("{} d {} h", whole / 86400, whole / 3600 % 24);
}

Progress::Progress(std::uint64_t total, std::uint64_t before, Style style)
    : total_(total),
      before_(before),
      style_(style),
      start_s_(program_time_s()),
      next_s_(start_s_ + (style == Style::bar ? bar_interval_s : first_log_line_s)) {}

Progress::~Progress() {
  if (shown_width_ > 0) std::fprintf(stderr, "\r%*s\r", static_cast<int>(shown_width_), "");
}

void Progress::update(std::uint64_t done, double now_s) {
  if (now_s < next_s_ || done <= before_) return;
  const double elapsed_s = now_s - start_s_;
  const double rate = static_cast<double>(done - before_) / elapsed_s;
  const double share = static_cast<double>(done) / static_cast<double>(total_);
  const std::string text = fmt::format(
      "{:3.0f}% {}/{} jobs, {:.{}f} jobs/s, {} left", std::floor(100 * share), done, total_, rate,
      rate < 10 ? 2 : 0, duration_text(static_cast<double>(total_ - done) / rate));
  if (style_ == Style::bar) {
    const std::string line = bar_line(share, text);
    shown_width_ = std::max(shown_width_, line.size());
    std::fputs(fmt::format("\r{:{}}", line, shown_width_).c_str(), stderr);
    next_s_ = now_s + bar_interval_s;
  } else {
    std::fputs(fmt::format("cwswarm: {}\n", text).c_str(), stderr);
    next_s_ = now_s + std::min(elapsed_s, longest_log_interval_s);
  }
}

}  // namespace cwswarm
