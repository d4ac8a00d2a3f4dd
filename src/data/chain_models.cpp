// Over the draws of a posterior, the likelihood ratio of any fixed value of a term to the drawn one
// has a mean that is the ratio of posterior to prior density there. So, by Markov's inequality,
// hardly any draw gains much in ln L from leaving the term out or replacing it, however weak the
// term is. Draws from a prior do, and most of all those at the ends of its range.
#include "data/chain_models.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "cwswarm/errors.hpp"
#include "data/chain_ranks.hpp"
#include "noise/common_process.hpp"
#include "noise/noise_term.hpp"

namespace cwswarm {
namespace {

using Places = std::vector<std::size_t>;

/// Where a column is probed, as the share of its samples that lie further out. The first probe and
/// one more must fail, so that no single stray row decides.
constexpr std::array probed_tails{0.005, 0.02, 0.04};

/// A posterior may be far denser than its prior at a value that is not "no such term".
constexpr double clear_gain = 2 * decisive_gain;

/// For draws that do not look like a prior's. A true posterior loses in data that are not quite the
/// chain's own: up to 84 for NANOGrav's in its averaged residuals without their DMX windows.
constexpr double overwhelming_gain = 15 * decisive_gain;

/// Priors of slopes, indices and logarithms span more than this.
constexpr double least_prior_width = 3;

constexpr std::size_t spread_rows = 16;

/// The columns that a model has either all or none of.
struct Term {
  Places columns;
  Places pulsars;
  std::optional<std::size_t> amplitude;
  std::string family;    ///< of a backend's white noise: "efac", "equad" or "ecorr"
  bool is_quick = true;  ///< it varies only in a power law's amplitude and slope
};

struct Rejection {
  double gain = 0;
  const Term* term = nullptr;
  Places columns;  ///< the term's, or just one that a model may hold fixed
};

std::string white_family(const std::string& term) {
  if (term.ends_with("efac")) return "efac";
  if (term.ends_with("equad")) return "equad";
  return term.find("ecorr") == std::string::npos ? "" : "ecorr";
}

std::vector<Term> terms_of(const ChainColumns& columns, std::size_t pulsar_count) {
  std::set<std::size_t> described;
  for (const ChainColumn& column : columns)
    described.insert(column.pulsars.begin(), column.pulsars.end());
  // The files' red noise of any other pulsar may already hold the common process.
  Places with_common(described.begin(), described.end());
  for (std::size_t j = 0; j < pulsar_count && described.empty(); ++j) with_common.push_back(j);

  std::map<std::pair<Places, std::string>, Term> terms;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const ChainColumn& column = columns[c];
    const std::string& name = column.entry.term;
    const NoiseKey key =
        column.is_common()
            ? NoiseKey{common_process_in(name), common_parameter_in(name).value_or("")}
            : split_key(name,
                        "log10_a gamma spec_ind components idx log10_amp log10_tau t0 sign_param "
                        "phase epoch log10_sigma sigma")
                  .value_or(NoiseKey{name, ""});
    Term& term = terms[{column.pulsars, key.subject}];
    term.columns.push_back(c);
    term.pulsars = column.is_common() ? with_common : column.pulsars;
    if (key.parameter.empty()) term.family = white_family(name);
    if (!column.varies()) continue;
    if (is_one_of(key.parameter, "log10_a log10_amp") || is_one_of(term.family, "equad ecorr"))
      term.amplitude = c;
    if (!is_one_of(key.parameter, "log10_a gamma spec_ind")) term.is_quick = false;
  }
  std::vector<Term> all;
  all.reserve(terms.size());
  for (auto& [key, term] : terms) all.push_back(std::move(term));
  return all;
}

class ModelCheck {
 public:
  ModelCheck(const ChainColumns& columns, ChainLikelihood& likelihood,
             const ModelSettings& settings, const ArrayModel& model, std::string item)
      : columns_(columns),
        likelihood_(likelihood),
        settings_(settings),
        item_(std::move(item)),
        terms_(terms_of(columns, model.timing().pulsars.size())) {
    for (std::size_t c = 0; c < columns.size(); ++c) {
      if (columns[c].varies()) ranks_.emplace(c, columns[c].samples);
    }
  }

  std::set<std::size_t> run() {
    std::vector<Rejection> made;
    for (std::vector<Rejection> next; !(next = worst_rejections()).empty();) {
      for (const Rejection& rejection : next) drop(rejection, made);
    }
    for (const Rejection& rejection : rival_common_processes()) drop(rejection, made);
    for (const Rejection& rejection : made) refuse_if_needed(rejection);
    return dropped_;
  }

  /// Without residuals only the samples' shapes can speak.
  void refuse_what_looks_like_a_prior() const {
    Places flat;
    for (const Term& term : terms_) {
      const auto is_like_prior = [&](std::size_t c) {
        return is_open(c) && !is_overruled(c) && looks_like_prior(term, c);
      };
      if (term.amplitude && is_like_prior(*term.amplitude)) {
        flat.push_back(*term.amplitude);
      } else if (!term.amplitude || ranks_.at(*term.amplitude).width < least_prior_width) {
        std::ranges::copy_if(term.columns, std::back_inserter(flat), is_like_prior);
      }
    }
    if (flat.empty()) return;
    throw InputError(fmt::format(
        "{}: {} may be drawn from the prior of another model, and an array has no residuals that "
        "could tell; give `data`, or a chain with only this model's columns and without nmodel"_msg,
        item_, keys_of(flat)));
  }

 private:
  [[nodiscard]] std::string keys_of(const Places& places) const {
    Texts keys;
    for (const std::size_t c : places) keys.push_back(printable(columns_[c].entry.key));
    return listed(keys);
  }

  [[nodiscard]] bool is_overruled(std::size_t c) const {
    return columns_[c].is_overruled(settings_);
  }

  [[nodiscard]] bool is_open(std::size_t c) const {
    return columns_[c].varies() && !dropped_.contains(c);
  }

  [[nodiscard]] bool looks_like_prior(const Term& term, std::size_t c) const {
    return ranks_.at(c).may_be_prior && std::ranges::none_of(term.columns, [&](std::size_t other) {
             return other != c && is_open(other) && ranks_.at(c).depends_on(ranks_.at(other));
           });
  }

  /// One of the rows that are spread evenly over a column's distribution.
  [[nodiscard]] std::size_t spread_row(std::size_t c, std::size_t k) const {
    return ranks_.at(c).row_at((static_cast<double>(k) + 0.5) / spread_rows, false);
  }

  void drop(const Rejection& rejection, std::vector<Rejection>& made) {
    dropped_.insert(rejection.columns.begin(), rejection.columns.end());
    made.push_back(rejection);
  }

  /// Terms depend on each other, so a probe is a whole row. Only for a quick term do the slow ones
  /// stay at their medians, which spares a pass over the arrival times.
  [[nodiscard]] ChainPoint row_for(const Term& probed, std::size_t row) const {
    ChainPoint point = likelihood_.point(row);
    for (const Term& term : terms_) {
      if (term.is_quick || !probed.is_quick) continue;
      for (const std::size_t c : term.columns) point.values[c] = columns_[c].value();
    }
    for (const std::size_t c : dropped_) point.values[c].reset();
    return point;
  }

  static ChainPoint without(ChainPoint point, const Places& columns) {
    for (const std::size_t c : columns) point.values[c].reset();
    return point;
  }

  /// What the rows at one end of a column gain from a change; 0 unless two gain more than `least`.
  template <class Change>
  double gain_at_end(const Term& term, std::size_t c, bool is_high, double least, Change change) {
    if (!looks_like_prior(term, c)) least = overwhelming_gain;
    double first_gain = 0;
    for (std::size_t k = 0; k < probed_tails.size(); ++k) {
      const ChainPoint drawn = row_for(term, ranks_.at(c).row_at(probed_tails.at(k), is_high, k));
      const double before = likelihood_(term.pulsars, drawn);
      const double gain = likelihood_(term.pulsars, change(drawn)) - before;
      if (k == 0 && gain <= least) break;
      if (k > 0 && gain > least) return std::min(gain, first_gain);
      if (k == 0) first_gain = gain;
    }
    return 0;
  }

  Rejection rejection_of(const Term& term) {
    Rejection worst{.term = &term};
    const auto consider = [&](double gain, const Places& columns) {
      if (gain > worst.gain) worst = {gain, &term, columns};
    };
    const auto left_out = [&](const ChainPoint& point) { return without(point, term.columns); };
    const bool is_detected = term.amplitude && ranks_.at(*term.amplitude).width < least_prior_width;
    for (const std::size_t c : term.columns) {
      if (!is_open(c)) continue;
      const SampleRanks& ranks = ranks_.at(c);
      const auto replaced_by = [c](std::optional<double> value) {
        return [c, value](ChainPoint point) {
          point.values[c] = value;
          return point;
        };
      };
      if (c == term.amplitude) {
        consider(gain_at_end(term, c, true, decisive_gain, left_out), term.columns);
        if (is_detected) continue;
        // Noise that the data do hold shows in the quiet draws.
        const auto louder = replaced_by(columns_[c].value(ranks.row_at(0.02, true)));
        consider(gain_at_end(term, c, false, clear_gain, louder), term.columns);
        continue;
      }
      if (ranks.width < (term.columns.size() == 1 ? 0.5 : least_prior_width)) continue;
      for (const bool is_high : {true, false}) {
        if (term.columns.size() == 1)
          consider(gain_at_end(term, c, is_high, decisive_gain, left_out), term.columns);
        // Models may share an amplitude, and differ in whether a slope or an index is free.
        if (is_detected || !term.amplitude)
          consider(gain_at_end(term, c, is_high, clear_gain, replaced_by(columns_[c].value())),
                   {c});
      }
    }
    return worst;
  }

  /// A prior is wider than any posterior under it, so the widest of a pulsar's backends stands for
  /// them all until it is dropped.
  [[nodiscard]] bool stands_for_its_family(const Term& term) const {
    if (term.family.empty()) return true;
    const auto width = [this](const Term& one) {
      return is_open(one.columns.front()) ? ranks_.at(one.columns.front()).width : 0;
    };
    return std::ranges::none_of(terms_, [&](const Term& other) {
      return other.family == term.family && other.pulsars == term.pulsars &&
             width(other) > width(term);
    });
  }

  /// Loud draws of one term distort the verdict on all others of its pulsars, which must wait.
  std::vector<Rejection> worst_rejections() {
    std::vector<Rejection> all;
    for (const Term& term : terms_) {
      if (!stands_for_its_family(term)) continue;
      if (Rejection one = rejection_of(term); one.gain > 0) all.push_back(std::move(one));
    }
    std::ranges::stable_sort(all, std::greater(), &Rejection::gain);
    std::vector<Rejection> worst;
    std::set<std::size_t> disturbed;
    for (Rejection& one : all) {
      const std::size_t before = disturbed.size();
      disturbed.insert(one.term->pulsars.begin(), one.term->pulsars.end());
      if (disturbed.size() == before + one.term->pulsars.size()) worst.push_back(std::move(one));
    }
    return worst;
  }

  /// A prior may be too quiet to be rejected beside the model's own common process. Taken alone,
  /// its draws then fit worse than that one's.
  std::vector<Rejection> rival_common_processes() {
    std::vector<const Term*> rivals;
    Places amplitudes;
    Places all_columns;
    for (const Term& term : terms_) {
      if (!term.amplitude || !columns_[*term.amplitude].is_common() || !is_open(*term.amplitude))
        continue;
      rivals.push_back(&term);
      amplitudes.push_back(*term.amplitude);
      all_columns.insert(all_columns.end(), term.columns.begin(), term.columns.end());
    }
    if (rivals.size() < 2 || settings_.common_amplitude) return {};
    const auto alone = [&](const Term* term, std::size_t row) {
      const ChainPoint drawn = row_for(*term, row);
      ChainPoint point = without(drawn, all_columns);
      for (const std::size_t c : term->columns) point.values[c] = drawn.values[c];
      return likelihood_(term->pulsars, point);
    };
    const auto beats = [&](const Term* winner, const Term* loser) {
      std::size_t wins = 0;
      for (std::size_t k = 0; k < spread_rows; ++k) {
        const std::size_t row = spread_row(loser->amplitude.value(), k);
        wins += alone(winner, row) - alone(loser, row) > decisive_gain ? 1 : 0;
      }
      return wins >= spread_rows / 4;
    };
    std::vector<Rejection> losers;
    for (const Term* term : rivals) {
      const auto is_better = [&](const Term* other) {
        return other != term && beats(other, term) && !beats(term, other);
      };
      if (std::ranges::any_of(rivals, is_better))
        losers.push_back({.term = term, .columns = term->columns});
    }
    if (losers.size() + 1 == rivals.size()) return losers;
    throw InputError(fmt::format(
        "{}: the data cannot tell which of {} is this model's common process; remove the other "
        "models' columns from the chain, or give `common-amplitude`"_msg,
        item_, keys_of(amplitudes)));
  }

  /// Dropping is wrong if some of the rejected draws fit far better than what is left.
  void refuse_if_needed(const Rejection& rejection) {
    if (std::ranges::all_of(rejection.columns, [this](std::size_t c) { return is_overruled(c); }))
      return;
    const Term& term = *rejection.term;
    const std::size_t leading =
        rejection.columns.size() == 1
            ? rejection.columns.front()
            : term.amplitude.value();  // only an amplitude rejects a term of several columns
    ChainPoint rest = without(likelihood_.point(), {dropped_.begin(), dropped_.end()});
    rest.has_stated_common_process = true;
    const double left = likelihood_(term.pulsars, rest);
    for (std::size_t k = 0; k < spread_rows; ++k) {
      ChainPoint point = rest;
      for (const std::size_t c : rejection.columns)
        point.values[c] = columns_[c].value(spread_row(leading, k));
      if (likelihood_(term.pulsars, point) - left <= clear_gain) continue;
      throw InputError(fmt::format(
          "{}: the data reject the draws of {}, which must be from the prior of another model, "
          "and yet they need such a term; give a chain of a model that has it, or remove these "
          "columns and state the term by `noise`"_msg,
          item_, keys_of(rejection.columns)));
    }
  }

  const ChainColumns& columns_;
  ChainLikelihood& likelihood_;
  const ModelSettings& settings_;
  std::string item_;
  std::vector<Term> terms_;
  std::map<std::size_t, SampleRanks> ranks_;  ///< by column, for those that vary
  std::set<std::size_t> dropped_;
};

}  // namespace

std::vector<ModelRows> rows_by_model(const NoiseChain& chain,
                                     const std::vector<std::size_t>& rows) {
  const std::optional<std::size_t> column = model_index_column(chain);
  if (!column || rows.empty()) return {{.rows = rows}};
  std::map<double, Places> visits;
  for (const std::size_t row : rows) {
    const double index = chain.at(row, *column);
    visits[std::isfinite(index) ? std::nearbyint(index) + 0.0 : -1].push_back(row);
  }
  std::vector<ModelRows> models;
  models.reserve(visits.size());
  for (auto& [index, own] : visits) models.push_back({index, std::move(own)});
  std::ranges::stable_sort(models, std::greater(),
                           [](const ModelRows& model) { return model.rows.size(); });
  return models;
}

std::set<std::size_t> columns_of_other_models(const ChainColumns& columns,
                                              ChainLikelihood& likelihood,
                                              const ModelSettings& settings,
                                              const ArrayModel& model, const std::string& item) {
  ModelCheck check(columns, likelihood, settings, model, item);
  if (model.observed()) return check.run();
  check.refuse_what_looks_like_a_prior();
  return {};
}

}  // namespace cwswarm
