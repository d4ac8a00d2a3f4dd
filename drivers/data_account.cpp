// What was read and assumed for each pulsar, in words and as JSON.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "data_content.hpp"
#include "option_values.hpp"

namespace cwswarm {
namespace {

std::vector<std::string> white_terms_of(const TimedPulsar& pulsar) {
  std::vector<std::string> terms;
  const auto add = [&](std::string_view name, double Backend::*term) {
    const auto count =
        std::count_if(pulsar.backends.begin(), pulsar.backends.end(),
                      [term](const Backend& backend) { return backend.*term != Backend{}.*term; });
    if (count > 0) terms.push_back(fmt::format("{} x{}", name, count));
  };
  add("efac", &Backend::efac);
  add("t2equad", &Backend::t2equad_s);
  add("tnequad", &Backend::tnequad_s);
  add("ecorr", &Backend::ecorr_s);
  return terms;
}

}  // namespace

PulsarAccount account_of(const TimedPulsar& pulsar, TimingModel timing_model, double dm_scale) {
  PulsarAccount account{.name = pulsar.pulsar.name,
                        .file = pulsar.origin,
                        .points = pulsar.size(),
                        .span_s = pulsar.span_s(),
                        .timing_model = std::string(name_of(timing_model)),
                        .noise_terms = white_terms_of(pulsar),
                        .notes = pulsar.notes};
  for (const PowerLaw& law : pulsar.power_laws) {
    const double log10_amplitude =
        law.log10_amplitude + (law.name == "dm" ? std::log10(dm_scale) : 0);
    account.noise_terms.push_back(fmt::format("{}({:.2f}, {:.2f}, {})", law.name, log10_amplitude,
                                              law.gamma, law.components));
  }
  for (const ExponentialDip& dip : pulsar.dips)
    account.noise_terms.push_back(fmt::format("dip(MJD {:.0f})", dip.start_s / day_s));
  return account;
}

std::optional<std::string> chi_square_warning(const std::vector<PulsarAccount>& accounts) {
  std::vector<std::string> misfits;
  for (const PulsarAccount& account : accounts) {
    // Far means by more than a quarter, and by more than four times what chance gives.
    const double scatter = std::sqrt(2 / static_cast<double>(account.points - account.timing_rank));
    if (std::abs(std::log(account.chi2_per_dof)) <= std::max(std::log(1.25), 4 * scatter)) continue;
    misfits.push_back(fmt::format("{} ({:.3g})", account.name, account.chi2_per_dof));
  }
  if (misfits.empty()) return std::nullopt;
  return fmt::format(
      "chi-square per degree of freedom is far from 1 for {}. Unless a strong signal is the cause, "
      "the "
      "noise model does not fit, and significances that rest on it are wrong",
      joined(misfits, ", "));
}

std::vector<std::string> remarks_by_text(
    const std::vector<std::pair<std::string, std::string>>& names_and_texts, std::size_t pulsars) {
  std::vector<std::string> texts;
  std::vector<std::vector<std::string>> names;
  for (const auto& [name, text] : names_and_texts) {
    const auto index =
        static_cast<std::size_t>(std::find(texts.begin(), texts.end(), text) - texts.begin());
    if (index == texts.size()) texts.push_back(text);
    names.resize(texts.size());
    names[index].push_back(name);
  }
  for (std::size_t i = 0; i < texts.size(); ++i) {
    const bool everyone = pulsars > 1 && names[i].size() == pulsars;
    texts[i] = (everyone ? "all pulsars" : joined(names[i], ", ")) + ": " + texts[i];
  }
  return texts;
}

std::string account_text(const LoadedArray& array) {
  if (array.accounts.empty()) return {};
  std::size_t width = 6;
  for (const PulsarAccount& account : array.accounts) width = std::max(width, account.name.size());
  std::string text = fmt::format(
      "{:<{}}  points  span/yr  {:<14}  chi2/dof  noise terms; power laws as (log10 A, gamma, "
      "components)\n",
      "pulsar", width, "timing model");
  std::vector<std::pair<std::string, std::string>> notes;
  for (const PulsarAccount& account : array.accounts) {
    const std::string model = account.timing_rank > 0
                                  ? fmt::format("{} {}", account.timing_model, account.timing_rank)
                                  : account.timing_model;
    text += fmt::format(
        "{:<{}}  {:>6}  {:>7.2f}  {:<14}  {:>8.3f}  {}\n", account.name, width, account.points,
        account.span_s / year_s, model, account.chi2_per_dof,
        account.noise_terms.empty() ? "uncertainties only" : joined(account.noise_terms, ", "));
    for (const std::string& note : account.notes) notes.emplace_back(account.name, note);
  }
  for (const std::string& note : remarks_by_text(notes, array.accounts.size()))
    text += "note: " + note + "\n";
  for (const std::string& note : array.notes) text += "note: " + note + "\n";
  return text;
}

nlohmann::ordered_json account_json(const LoadedArray& array) {
  nlohmann::ordered_json pulsars = nlohmann::ordered_json::array();
  for (const PulsarAccount& account : array.accounts) {
    pulsars.push_back({{"name", account.name},
                       {"file", account.file},
                       {"points", account.points},
                       {"span_s", account.span_s},
                       {"timing_model", account.timing_model},
                       {"timing_rank", account.timing_rank},
                       {"noise_terms", account.noise_terms},
                       {"chi2_per_dof", account.chi2_per_dof},
                       {"notes", account.notes}});
  }
  return {{"pulsars", pulsars}, {"notes", array.notes}};
}

}  // namespace cwswarm
