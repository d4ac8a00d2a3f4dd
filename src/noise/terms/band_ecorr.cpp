// PPTA's ECORR by radio band and over all bands. Each is either of the ultra-wide-band receiver
// (UWL) or of all others.
#include <algorithm>
#include <array>

#include "core/words.hpp"
#include "noise/noise_term.hpp"

namespace cwswarm {
namespace {

struct EcorrBand {
  std::string_view name;
  double low_mhz = 0;
  double high_mhz = 0;
};

constexpr std::array<EcorrBand, 3> ecorr_bands{
    {{"40cm", 0, 960}, {"20cm", 960, 2048}, {"10cm", 2048, 4032}}};

std::optional<NoiseKey> parse_band_ecorr(const NoiseEntry& entry, const NoiseDraft& draft) {
  constexpr std::string_view start = "basis_ecorr_";
  if (!entry.term.starts_with(start)) return std::nullopt;
  std::optional<NoiseKey> key = split_key(entry.term.substr(start.size()), "log10_ecorr");
  const bool is_band =
      key &&
      is_one_of(key->subject, "40cm 20cm 10cm 40cm_uwl 20cm_uwl 10cm_uwl all all_dr2 all_uwl");
  return is_band && !draft.has_backend(key->subject) ? key : std::nullopt;
}

void add_band_ecorr(TermBuilder& term) {
  const TimedPulsar& pulsar = term.pulsar;
  const std::string& subject = term.instance.subject;
  const auto* const band = std::ranges::find(ecorr_bands, subject.substr(0, 4), &EcorrBand::name);
  if (band != ecorr_bands.end()) term.require_radio_frequencies();
  std::vector<bool> is_uwl;
  for (const Backend& backend : pulsar.backends)
    is_uwl.push_back(as_subject(backend.name).find("uwl") != std::string::npos);
  const auto rows = term.rows_where([&](std::size_t row) {
    if (subject == "all") return true;
    if (is_uwl[pulsar.backend_of[row]] != subject.ends_with("_uwl")) return false;
    return band == ecorr_bands.end() ||
           (pulsar.radio_mhz[row] >= band->low_mhz && pulsar.radio_mhz[row] < band->high_mhz);
  });
  if (rows) term.pulsar.ecorrs.push_back({subject, term.white_amplitude_s("log10_ecorr"), *rows});
}

}  // namespace

NoiseTerm band_ecorr_term() {
  return {.word = "ecorr",
          .example = "basis_ecorr_20cm_log10_ecorr -6.5",
          .parse = parse_band_ecorr,
          .add = add_band_ecorr};
}

}  // namespace cwswarm
