#include <cstdio>
#include <cwswarm/cwswarm.hpp>

int main(int argc, char** argv) {
  const cwswarm::Findings found = cwswarm::search({argv + 1, argv + argc});
  for (const cwswarm::Maximum& best : found.maxima) {
    std::printf("%s %.17g %.17g %.17g %.17g\n", best.statistic.c_str(), best.value,
                best.frequency_hz, best.ra_rad, best.dec_rad);
  }
}
