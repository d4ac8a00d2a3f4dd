// Times whole realizations of one search, and counts how often it reaches the maximum that a far
// heavier one finds. Prints one row of a Markdown table; search-tables runs it for the manual.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <filesystem>
#include <fstream>

#include "data/preparation.hpp"
#include "kernels/simd_target.hpp"
#include "options/parsed_options.hpp"
#include "statistics/searcher.hpp"
#include "summary/proportion.hpp"
#include "trial_arrays.hpp"

namespace cwswarm {
namespace {

struct BenchmarkSettings {
  std::string array = "ipta12";
  std::filesystem::path data;  ///< searched from 1 to 100 nHz
  Count epochs = 392;
  Texts statistics{"full"};
  double snr = 0;
  Count sets = 1000;
  bool pso = false;
  double effort = 1;
  Count threads = 1;
  std::string simd;
  double reference_effort = 20;

  /// Keeps the heavy search's maxima for the next run on the same array, statistic and S/N.
  std::string known;
};

OptionGroup benchmark_options(BenchmarkSettings& s) {
  using Type = OptionType;
  return {
      "Benchmark",
      {{"array", s.array, Type::text},
       {"data", s.data, Type::input_path},
       {.name = "epochs", .member = s.epochs, .type = Type::count, .min = 8},
       {.name = "statistic", .member = s.statistics, .type = Type::text, .arity = Arity::list},
       {.name = "snr", .member = s.snr, .type = Type::number, .min = 0},
       {.name = "sets", .member = s.sets, .type = Type::count, .min = 1},
       {"pso", s.pso},
       {.name = "effort", .member = s.effort, .type = Type::number, .min = 0.01},
       {.name = "threads", .member = s.threads, .type = Type::count, .min = 1},
       {"simd", s.simd, Type::text},
       {.name = "reference-effort", .member = s.reference_effort, .type = Type::number, .min = 0},
       {"known", s.known, Type::text}}};
}

std::unique_ptr<ArraySpectrum> benchmark_spectrum(const BenchmarkSettings& options) {
  if (options.data.empty()) return trial_spectrum(options.array, {.epochs = options.epochs});
  const ArrayModel model =
      model_array(read_data_set({options.data}),
                  {.fmin_hz = 1e-9, .fmax_hz = 1e-7, .noise_model = NoiseModel::stated},
                  in_process().memory_bytes(), 0);
  return prepare_array(model, in_process(), {}).spectrum->fork();
}

RandomKey key_of_set(std::uint64_t set) { return {.seed = 2016, .realization = set}; }

/// Processor time for one thread, so that other work on the machine hardly counts.
double clock_ms(int threads) {
  if (threads == 1) return 1e3 * static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  return std::chrono::duration<double, std::milli>(
             std::chrono::steady_clock::now().time_since_epoch())
      .count();
}

std::vector<double> known_maxima(const BenchmarkSettings& options, ArraySpectrum& spectrum,
                                 Statistic statistic) {
  const std::string& file = options.known;
  std::vector<double> maxima;
  std::ifstream earlier(file);
  for (double value = 0; earlier >> value;) maxima.push_back(value);
  std::ofstream kept(file, std::ios::app);
  Searcher heavy(spectrum, {.effort = options.reference_effort});
  while (maxima.size() < options.sets) {
    set_trial_data(spectrum, key_of_set(maxima.size()), options.snr);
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
  BenchmarkSettings options;
  parse_options({benchmark_options(options)}, words);
  if (!options.simd.empty()) use_simd_target(options.simd);
  const std::unique_ptr<ArraySpectrum> spectrum = benchmark_spectrum(options);
  const std::vector<std::string>& statistics = options.statistics;
  const auto threads = static_cast<int>(options.threads);
  Searcher searcher(*spectrum, {.optimizer = options.pso ? Optimizer::pso : Optimizer::swarm,
                                .effort = options.effort,
                                .threads = threads});
  // A campaign pays once for the grids that the first search makes.
  spectrum->set_noise({});
  for (const std::string& name : statistics)
    searcher.maximise(statistic_named(name), *spectrum, {});

  std::vector<double> found(options.sets);
  const double start_ms = clock_ms(threads);
  for (std::size_t set = 0; set < found.size(); ++set) {
    set_trial_data(*spectrum, key_of_set(set), options.snr);
    for (const std::string& name : statistics) {
      found[set] = searcher.maximise(statistic_named(name), *spectrum, key_of_set(set)).value;
    }
  }
  const double search_ms = clock_ms(threads) - start_ms;
  const std::string reached =
      options.reference_effort > 0
          ? convergence(found, known_maxima(options, *spectrum, statistic_named(statistics.back())))
          : "";
  fmt::print("{:.3g} ms | {} |\n", search_ms / static_cast<double>(found.size()), reached);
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
