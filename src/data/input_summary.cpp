#include "data/input_summary.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "core/units.hpp"
#include "data/data_content.hpp"
#include "noise/noise_model.hpp"

namespace cwswarm {
namespace {

std::string noise_text(const PulsarSummary& summary) {
  Texts terms = summary.noise_terms;
  if (const std::optional<WhiteNoiseSummary>& white = summary.white_noise) {
    terms.insert(terms.begin(), fmt::format("scale {:.2f}", white->scale));
    if (white->added_s > 0) terms.front() += fmt::format(" + {:.3g} us", white->added_s * 1e6);
  }
  return terms.empty() ? "uncertainties only" : joined(terms, ", ");
}

/// Neighbouring rows of one observation are named together.
std::string outliers_text(const std::vector<OutlierSummary>& outliers) {
  constexpr std::size_t most_named = 12;
  Texts named;
  auto first = outliers.begin();
  while (first != outliers.end() && named.size() < most_named) {
    auto last = first;
    while (last + 1 != outliers.end() && last[1].row == last->row + 1 &&
           std::abs(last[1].mjd - first->mjd) < 0.05) {
      ++last;
    }
    named.push_back(
        last == first
            ? fmt::format("{} (MJD {:.3f}, {:+.1f} sigma)", first->row, first->mjd, first->sigmas)
            : fmt::format("{} to {} (MJD {:.3f})", first->row, last->row, first->mjd));
    first = last + 1;
  }
  if (first != outliers.end())
    named.push_back(fmt::format("and {} more, which the JSON lists", outliers.end() - first));
  return fmt::format("down-weighted {}, counting from 0: {}",
                     outliers.size() == 1 ? "an outlier in this row" : "outliers in these rows",
                     joined(named, ", "));
}

}  // namespace

PulsarSummary summary_of(const TimedPulsar& pulsar, TimingModel timing_model, double dm_scale) {
  return {.name = pulsar.pulsar.name,
          .file = pulsar.origin,
          .points = pulsar.size(),
          .span_s = pulsar.span_s(),
          .timing_model = std::string(name_of(timing_model)),
          .noise_terms = noise_descriptions(pulsar, dm_scale),
          .notes = pulsar.notes};
}

std::optional<std::string> chi_square_warning(const std::vector<PulsarSummary>& pulsars) {
  std::vector<std::string> outside;
  for (const PulsarSummary& summary : pulsars) {
    // Far means by more than a quarter, and by more than four times what chance gives.
    const double scatter = std::sqrt(2 / static_cast<double>(summary.points - summary.timing_rank));
    if (std::abs(std::log(summary.chi2_per_dof)) <= std::max(std::log(1.25), 4 * scatter)) continue;
    outside.push_back(fmt::format("{} ({:.3g})", summary.name, summary.chi2_per_dof));
  }
  if (outside.empty()) return std::nullopt;
  return fmt::format(
      "chi-square per degree of freedom is far from 1 for {}. Unless a strong signal is the cause, "
      "the "
      "noise model does not fit, and significances that rest on it are wrong",
      joined(outside, ", "));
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

std::string input_text(const InputSummary& input) {
  std::size_t width = 6;
  for (const PulsarSummary& summary : input.pulsars) width = std::max(width, summary.name.size());
  std::string text = input.pulsars.empty() ? ""
                                           : fmt::format(
                                                 "{:<{}}  points  span/yr  {:<14}  chi2/dof  noise "
                                                 "terms; power laws as (log10 A, gamma, "
                                                 "components)\n",
                                                 "pulsar", width, "timing model");
  std::vector<std::pair<std::string, std::string>> notes;
  for (const PulsarSummary& summary : input.pulsars) {
    const std::string model = summary.timing_rank > 0
                                  ? fmt::format("{} {}", summary.timing_model, summary.timing_rank)
                                  : summary.timing_model;
    text += fmt::format("{:<{}}  {:>6}  {:>7.2f}  {:<14}  {:>8.3f}  {}\n", summary.name, width,
                        summary.points, summary.span_s / year_s, model, summary.chi2_per_dof,
                        noise_text(summary));
    if (summary.white_noise && !summary.white_noise->outliers.empty())
      notes.emplace_back(summary.name, outliers_text(summary.white_noise->outliers));
    for (const std::string& note : summary.notes) notes.emplace_back(summary.name, note);
  }
  for (const std::string& note : remarks_by_text(notes, input.pulsars.size()))
    text += "note: " + note + "\n";
  for (const std::string& note : input.notes) text += "note: " + note + "\n";
  return text;
}

nlohmann::ordered_json white_noise_json(const WhiteNoiseSummary& white) {
  nlohmann::ordered_json outliers = nlohmann::ordered_json::array();
  for (const auto& [row, mjd, residual_s, sigmas] : white.outliers)
    outliers.push_back(
        {{"row", row}, {"mjd", mjd}, {"residual_s", residual_s}, {"sigmas", sigmas}});
  return {{"scale", white.scale},
          {"added_s", white.added_s},
          {"ecorr_scale", white.ecorr_scale},
          {"outliers", outliers}};
}

nlohmann::ordered_json input_json(const InputSummary& input) {
  nlohmann::ordered_json pulsars = nlohmann::ordered_json::array();
  for (const PulsarSummary& summary : input.pulsars) {
    pulsars.push_back({{"name", summary.name},
                       {"file", summary.file},
                       {"points", summary.points},
                       {"span_s", summary.span_s},
                       {"timing_model", summary.timing_model},
                       {"timing_rank", summary.timing_rank},
                       {"noise_terms", summary.noise_terms},
                       {"chi2_per_dof", summary.chi2_per_dof},
                       {"notes", summary.notes}});
    if (summary.white_noise) pulsars.back()["white_noise"] = white_noise_json(*summary.white_noise);
  }
  return {{"pulsars", pulsars}, {"notes", input.notes}};
}

}  // namespace cwswarm
