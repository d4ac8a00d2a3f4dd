// repeated_search N: the seconds of CPU that one of N equal searches takes through the library.
#include <cstdio>
#include <ctime>
#include <string>

#include "cwswarm/analysis.hpp"

int main(int argc, char** argv) try {
  const int calls = argc > 1 ? std::stoi(argv[1]) : 1000;
  const cwswarm::Analysis analysis(cwswarm::Simulation({.source = {.snr = {30}}}).data());
  const double first = analysis.maximise("full").value;
  const std::clock_t start = std::clock();
  for (int call = 0; call < calls; ++call) {
    if (analysis.maximise("full").value != first) return 1;
  }
  std::printf("%g\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / calls);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
