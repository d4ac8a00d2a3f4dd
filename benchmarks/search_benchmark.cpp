// Times whole realizations of one search, and counts how often it reaches the maximum that a far
// heavier one finds. Prints one row of a Markdown table; search-tables runs it for the manual.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <filesystem>
#include <fstream>

#include "data_input.hpp"
#include "run/session.hpp"
#include "search/simd/simd_target.hpp"
#include "spectrum/real_fft.hpp"
#include "statistics/searcher.hpp"
#include "summary/proportion.hpp"
#include "trial_arrays.hpp"

namespace cwswarm {
namespace {

OptionGroup benchmark_options() {
  using Type = OptionType;
  return {"Benchmark",
          {{.name = "array", .type = Type::text, .fallback = "ipta12"},
           {.name = "data", .type = Type::input_path},  // searched from 1 to 100 nHz
           {.name = "epochs", .type = Type::count, .fallback = "392", .min = 8},
           {.name = "statistic", .type = Type::text, .fallback = "full", .arity = Arity::list},
           {.name = "snr", .type = Type::number, .fallback = "0", .min = 0},
           {.name = "sets", .type = Type::count, .fallback = "1000", .min = 1},
           {.name = "pso"},
           {.name = "effort", .type = Type::number, .fallback = "1", .min = 0.01},
           {.name = "threads", .type = Type::count, .fallback = "1", .min = 1},
           {.name = "simd", .type = Type::text},
           {.name = "reference-effort", .type = Type::number, .fallback = "100", .min = 0},
           // Keeps the heavy search's maxima for the next run on the same array, statistic and S/N.
           {.name = "known", .type = Type::text}}};
}

std::unique_ptr<ArraySpectrum> benchmark_spectrum(const Options& options) {
  if (!options.given("data")) {
    return trial_spectrum(options.text("array"), {.epochs = options.count("epochs")});
  }
  const Options input(campaign_input_options(),
                      {"--data", options.text("data"), "--fmin", "1nHz", "--fmax", "100nHz"});
  return load_array(read_array_input(input), Session::alone()).spectrum;
}

RandomKey key_of_set(std::uint64_t set) { return {.seed = 2016, .realization = set}; }

/// Processor time for one thread, so that other work on the machine hardly counts.
double clock_ms(int threads) {
  if (threads == 1) return 1e3 * static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  return std::chrono::duration<double, std::milli>(
             std::chrono::steady_clock::now().time_since_epoch())
      .count();
}

/// What the paper's method cannot avoid: drawing the noise, and one fine transform per pulsar.
class Floor {
 public:
  Floor(std::size_t pulsars, std::size_t epochs)
      : pulsars_(pulsars), noise_(epochs), fft_(32 * epochs) {}

  double time_ms(RandomKey key) {
    const double start_ms = clock_ms(1);
    for (std::size_t j = 0; j < pulsars_; ++j) {
      RandomStream(key, Purpose::noise, j).fill_normal(noise_);
      fft_(noise_);
    }
    return clock_ms(1) - start_ms;
  }

 private:
  std::size_t pulsars_;
  std::vector<double> noise_;
  RealFft fft_;
};

std::vector<double> known_maxima(const Options& options, ArraySpectrum& spectrum,
                                 Statistic statistic) {
  const std::string file = options.given("known") ? options.text("known") : "";
  std::vector<double> maxima;
  std::ifstream earlier(file);
  for (double value = 0; earlier >> value;) maxima.push_back(value);
  std::ofstream kept(file, std::ios::app);
  Searcher heavy(spectrum, {.effort = options.number("reference-effort")});
  while (maxima.size() < options.count("sets")) {
    set_trial_data(spectrum, key_of_set(maxima.size()), options.number("snr"));
    maxima.push_back(heavy.maximise(statistic, spectrum, {.realization = maxima.size()}).value);
    kept << fmt::format("{}\n", maxima.back()) << std::flush;
  }
  return maxima;
}

std::string convergence(const std::vector<double>& found, const std::vector<double>& known) {
  Proportion reached;
  for (std::size_t i = 0; i < found.size(); ++i) {
    reached.add(found[i] >= known[i] - std::min(0.5, 1e-3 * known[i]));
  }
  return fmt::format("{:.1f}% ({:.1f} to {:.1f}) of {}", 100 * reached.share(),
                     100 * reached.interval().low, 100 * reached.interval().high, reached.total);
}

int run_benchmark(const std::vector<std::string>& words) {
  const Options options({benchmark_options()}, words);
  if (options.given("simd")) use_simd_target(options.text("simd"));
  const std::unique_ptr<ArraySpectrum> spectrum = benchmark_spectrum(options);
  const std::vector<std::string>& statistics = options.texts("statistic");
  const auto threads = static_cast<int>(options.count("threads"));
  Searcher searcher(*spectrum,
                    {.optimizer = options.flag("pso") ? Optimizer::pso : Optimizer::swarm,
                     .effort = options.number("effort"),
                     .threads = threads});
  // A campaign pays once for the grids that the first search makes.
  spectrum->set_noise({});
  for (const std::string& name : statistics)
    searcher.maximise(statistic_named(name), *spectrum, {});

  Floor floor(spectrum->pulsars().size(), options.count("epochs"));
  std::vector<double> found(options.count("sets"));
  double search_ms = 0;
  double floor_ms = 0;
  for (std::size_t set = 0; set < found.size(); ++set) {
    const double start_ms = clock_ms(threads);
    set_trial_data(*spectrum, key_of_set(set), options.number("snr"));
    for (const std::string& name : statistics) {
      found[set] = searcher.maximise(statistic_named(name), *spectrum, key_of_set(set)).value;
    }
    search_ms += clock_ms(threads) - start_ms;
    // In bursts, so that the floor feels the same machine but leaves the search its caches.
    constexpr std::size_t burst = 20;
    if ((set + 1) % burst != 0 && set + 1 < found.size()) continue;
    for (std::size_t i = set / burst * burst; i <= set; ++i)
      floor_ms += floor.time_ms(key_of_set(i));
  }
  const std::string reached =
      options.number("reference-effort") > 0
          ? convergence(found, known_maxima(options, *spectrum, statistic_named(statistics.back())))
          : "";
  fmt::print("{:.3g} ms | {:.3g} | {} |\n", search_ms / static_cast<double>(found.size()),
             search_ms / floor_ms, reached);
  return 0;
}

}  // namespace
}  // namespace cwswarm

int main(int argc, char** argv) {
  try {
    return cwswarm::run_benchmark({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "search_benchmark: %s\n", error.what());
    return 2;
  }
}
