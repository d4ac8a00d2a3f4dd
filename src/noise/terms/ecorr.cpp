// Noise that the arrival times of one epoch share: those of one backend, or of all.
#include <algorithm>

#include "noise/noise_term.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_ecorr(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  std::optional<NoiseKey> key = split_key(entry.term, "log10_ecorr ecorr");
  if (!key) return std::nullopt;
  constexpr std::string_view basis = "basis_ecorr";
  if (key->subject.starts_with(basis)) key->subject.erase(0, basis.size() + 1);
  key->parameter = "ecorr";
  return key;
}

bool backends_share_an_epoch(const TimedPulsar& pulsar, const std::vector<bool>& rows) {
  std::vector<std::size_t> order = pulsar.rows_by_time();
  std::erase_if(order, [&rows](std::size_t row) { return !rows[row]; });
  return std::ranges::adjacent_find(order, [&pulsar](std::size_t a, std::size_t b) {
           return pulsar.backend_of[a] != pulsar.backend_of[b] &&
                  pulsar.times_s[b] - pulsar.times_s[a] < 1;
         }) != order.end();
}

/// A key without a backend covers the backends that have none of their own, and joins their epochs.
bool add_ecorr_across_backends(TermBuilder& term) {
  const TimedPulsar& pulsar = term.pulsar;
  std::vector<bool> covered;
  for (const Backend& backend : pulsar.backends) {
    covered.push_back(
        backend.name.empty() ||
        std::ranges::count(term.siblings, as_subject(backend.name), &TermInstance::subject) == 0);
  }
  if (std::count(covered.begin(), covered.end(), true) < 2) return false;
  const auto rows =
      term.rows_where([&](std::size_t row) { return covered[pulsar.backend_of[row]]; });
  if (!rows || !backends_share_an_epoch(pulsar, *rows)) return false;
  term.pulsar.ecorrs.push_back({"all", term.white_amplitude_s("ecorr"), *rows});
  return true;
}

void add_ecorr(TermBuilder& term) {
  const std::vector<Backend*> backends = term.named_backends();
  if (term.instance.subject.empty() && add_ecorr_across_backends(term)) return;
  term.enter_digest_by_effect();
  for (Backend* backend : backends) backend->ecorr_s = term.white_amplitude_s("ecorr");
}

void ecorr_gives_way(TermInstance& earlier, const TermInstance& later) {
  if (later.subject.empty()) earlier.parameters.clear();
}

}  // namespace

NoiseTerm ecorr_term() {
  return {.word = "ecorr",
          .example = "a_log10_ecorr -6.5",
          .parse = parse_ecorr,
          .add = add_ecorr,
          .give_way = ecorr_gives_way};
}

}  // namespace cwswarm
