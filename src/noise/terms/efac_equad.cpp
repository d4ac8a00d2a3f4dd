// The variance of an arrival time: efac^2 (sigma^2 + t2equad^2) + tnequad^2, by backend.
#include "core/messages.hpp"
#include "noise/noise_term.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_efac_equad(const NoiseEntry& entry, const NoiseDraft& draft) {
  std::optional<NoiseKey> key = split_key(
      entry.term, "log10_efac efac log10_t2equad t2equad log10_tnequad tnequad log10_equad equad");
  if (!key || key->parameter == "log10_efac") return std::nullopt;
  if (key->parameter.starts_with("log10_")) key->parameter.erase(0, 6);
  if (key->parameter == "equad")
    key->parameter = draft.settings.equad_inside_efac ? "t2equad" : "tnequad";
  return key;
}

void add_efac_equad(TermBuilder& term) {
  term.enter_digest_by_effect();
  // The instance without a backend comes first, so a backend's own values overrule it.
  for (Backend* backend : term.named_backends()) {
    backend->efac = term.number_or(backend->efac, "efac", 1e-3, 1e3);
    if (term.has("t2equad")) backend->t2equad_s = term.white_amplitude_s("t2equad");
    if (term.has("tnequad")) backend->tnequad_s = term.white_amplitude_s("tnequad");
  }
  for (const auto& [name, entry] : term.instance.parameters) {
    if (!split_key(entry->term, "equad")) continue;
    term.draft.note_once(name == "t2equad"
                             ? "a bare equad is taken as tempo2's, inside EFAC (`equad`)"_msg
                             : "a bare equad is taken as TempoNest's, outside EFAC (`equad`)"_msg);
  }
}

/// An EQUAD replaces one of the other convention too.
void efac_equad_gives_way(TermInstance& earlier, const TermInstance& later) {
  if (!later.subject.empty() && later.subject != earlier.subject) return;
  if (later.find("efac") != nullptr) earlier.parameters.erase("efac");
  if (later.find("t2equad") == nullptr && later.find("tnequad") == nullptr) return;
  earlier.parameters.erase("t2equad");
  earlier.parameters.erase("tnequad");
}

}  // namespace

NoiseTerm efac_equad_term() {
  return {.word = "white",
          .example = "a_efac 1.2 a_log10_t2equad -6.5 a_log10_tnequad -6.8",
          .parse = parse_efac_equad,
          .add = add_efac_equad,
          .give_way = efac_equad_gives_way};
}

}  // namespace cwswarm
