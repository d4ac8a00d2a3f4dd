// repeated_search N search|maximise: the seconds of CPU that one of N equal calls takes.
#include <cstdio>
#include <ctime>
#include <string>

#include "cwswarm/analysis.hpp"

int main(int argc, char** argv) try {
  const int calls = argc > 1 ? std::stoi(argv[1]) : 1000;
  const cwswarm::Analysis analysis(cwswarm::Simulation({.source = {.snr = {30}}}).data());
  const bool is_bare = argc > 2 && std::string(argv[2]) == "maximise";
  const cwswarm::CandidateSettings settings{.search = {.statistics = {"full"}}};
  const auto value = [&] {
    return is_bare ? analysis.maximise("full").value
                   : analysis.search(settings, {.threads = 1}).results().front().best.value;
  };
  const double first = value();
  const std::clock_t start = std::clock();
  for (int call = 0; call < calls; ++call) {
    if (value() != first) return 1;
  }
  std::printf("%g\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / calls);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
