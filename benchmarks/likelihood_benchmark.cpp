// The CPU time of the working likelihood. likelihood.py runs both forms.
//
//   likelihood_benchmark points FOLDER steady|evolving FILE   FILE holds the columns, as doubles
//   likelihood_benchmark noise FOLDER FMAX_HZ
#include <cstdio>
#include <ctime>
#include <fstream>

#include "analysis/analysis_content.hpp"
#include "likelihood/likelihood.hpp"

namespace cwswarm {
namespace {

template <class Work>
double seconds_each(int calls, Work work) {
  const std::clock_t start = std::clock();
  for (int call = 0; call < calls; ++call) work(call);
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / calls;
}

void time_points(const DataSet& data, SourceModel model, const std::filesystem::path& file) {
  ModelSettings settings{.fmax_hz = 3e-8};
  settings.noise_model = NoiseModel::stated;
  const Analysis analysis(data, settings);
  const auto& parameters = offered_models().at(static_cast<std::size_t>(model))->parameters;
  const std::size_t bytes = std::filesystem::file_size(file) / parameters.size();
  std::ifstream stream(file, std::ios::binary);
  SourceColumns first;
  SourceColumns all;
  for (const Parameter* parameter : parameters) {
    std::vector<double>& column = all[parameter->name] =
        std::vector<double>(bytes / sizeof(double));
    stream.read(reinterpret_cast<char*>(column.data()), static_cast<std::streamsize>(bytes));
    first[parameter->name] = {column.front()};
  }
  std::vector<double> values = analysis.log_likelihood(first, {model});
  std::printf("%g\n",
              seconds_each(1, [&](int) { values = analysis.log_likelihood(all, {model}); }));
}

/// Prints the time to evaluate one source under new red noise: by an update of one pulsar, and by
/// preparing the tables anew, as each draw of --noise-draws does.
void time_noise(const DataSet& data, double fmax_hz) {
  ModelSettings settings{
      .common_amplitude = 2e-15, .fmax_hz = fmax_hz, .red_noise = RedNoise::fit, .noise_draws = 4};
  settings.noise_model = NoiseModel::stated;
  settings.common_correlation = CommonCorrelation::none;
  const Analysis analysis(data, settings);
  const auto spectrum = analysis.content().prepared({}).spectrum->fork();
  constexpr double frequency_hz = 4.65e-9;
  const TrialSource source = ModelSource({{3.3, 0.2}, frequency_hz, 1e-14, 0.4, 0.7, 2.1});
  const auto evaluate = [&](Likelihood& likelihood) {
    double value = 0;
    likelihood.enter({frequency_hz, frequency_hz});
    likelihood.evaluate({&source, 1}, {.power = 100}, {&value, 1});
  };
  Likelihood kept(steady_model(), *spectrum);
  const auto update = [&](int call) {
    const std::array<PowerLawShape, 2> shapes{
        {{-15 + 1e-3 * call, 3}, {std::log10(2e-15), 13.0 / 3}}};
    kept.set_noise(static_cast<std::size_t>(call) % kept.pulsars(), shapes);
    evaluate(kept);
  };
  const auto anew = [&](int call) {
    const auto drawn = spectrum->under_noise_draw(static_cast<std::size_t>(call));
    Likelihood likelihood(steady_model(), *drawn);
    evaluate(likelihood);
  };
  const auto pulsars = static_cast<int>(kept.pulsars());
  seconds_each(pulsars, update);
  const double update_s = seconds_each(40 * pulsars, update);
  std::printf("%g %g\n", update_s, seconds_each(4, anew));
}

}  // namespace
}  // namespace cwswarm

int main(int argc, char** argv) try {
  using namespace cwswarm;
  const std::vector<std::string> words(argv + 1, argv + argc);
  const DataSet data = read_data_set({words.at(1)});
  if (words.at(0) == "noise") {
    time_noise(data, std::stod(words.at(2)));
  } else {
    time_points(data, words.at(2) == "steady" ? SourceModel::steady : SourceModel::evolving,
                words.at(3));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
