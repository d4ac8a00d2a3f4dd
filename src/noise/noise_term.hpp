#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/digest.hpp"
#include "model/data_set.hpp"
#include "noise/noise_settings.hpp"

// What a noise term is made of. A new one is a file in terms/ and a line in term_list.hpp.
namespace cwswarm {

/// What a key says: "430_asp_efac" gives the parameter "efac" of the subject "430_asp". The keys of
/// one subject make one instance of a term. Without a parameter, a key is understood but idle.
struct NoiseKey {
  std::string subject;
  std::string parameter;
};

/// Splits a key that ends in one of `parameters`, a list such as "log10_a gamma".
std::optional<NoiseKey> split_key(std::string_view key, std::string_view parameters);

struct TermInstance {
  std::string subject;
  std::map<std::string, const NoiseEntry*, std::less<>> parameters;

  [[nodiscard]] const NoiseEntry* find(std::string_view parameter) const;
};

/// A pulsar whose noise model is being built.
struct NoiseDraft {
  TimedPulsar& pulsar;
  const NoiseSettings& settings;
  const NoisePreset* preset = nullptr;
  const NoisePreset* resembled = nullptr;  ///< the release that its keys look like

  std::vector<std::string> without_rows;                ///< keys that match no arrival time
  std::map<std::string, TermInstance> absent_backends;  ///< by name
  std::set<std::string> backends_with_terms;            ///< "" stands for all

  [[nodiscard]] bool has_backend(std::string_view subject) const;
  void note_once(std::string note);
};

/// A backend's or a group's name as it stands in a NoiseKey.
std::string as_subject(std::string_view name);

class TermBuilder;

struct NoiseTerm {
  std::string_view word;     ///< in --noise-terms; several terms may share one
  std::string_view example;  ///< "key value ...": a whole instance, for the tests of all terms

  /// Nothing if the entry's `term` is no key of this term.
  std::optional<NoiseKey> (*parse)(const NoiseEntry& entry, const NoiseDraft& draft);

  /// Checks one instance, and adds it to the pulsar with its description.
  void (*add)(TermBuilder& term);

  /// Erases what an instance of a later dictionary states again under another key. Parameters of
  /// the same subject and name are replaced anyway.
  void (*give_way)(TermInstance& earlier, const TermInstance& later) = nullptr;

  std::string_view shared_key;  ///< one that may stand without a pulsar's name
};

std::span<const NoiseTerm> noise_terms();

/// One instance of a term on its way into the model. Every number and every choice of rows that is
/// taken from here enters the data set's digest, so that a changed model never resumes a campaign.
/// Everything throws InputError naming the file and the key.
class TermBuilder {
 public:
  TermBuilder(const NoiseTerm& term, const TermInstance& own, const std::vector<TermInstance>& all,
              NoiseDraft& noise_draft);

  const std::string_view word;
  const TermInstance& instance;
  const std::vector<TermInstance>& siblings;  ///< all instances of the term, this one too
  NoiseDraft& draft;
  TimedPulsar& pulsar;

  [[nodiscard]] bool has(std::string_view parameter) const;
  double number(std::string_view parameter, double least, double most);
  double number_or(double default_value, std::string_view parameter, double least, double most);

  /// An EQUAD or ECORR, from a logarithm or from seconds.
  double white_amplitude_s(std::string_view parameter);

  /// +1 or -1, by enterprise's `sign_param`.
  double sign_or(double default_sign);

  /// (1400 MHz / radio frequency)^index for each row.
  [[nodiscard]] std::vector<double> chromatic_factors(double index) const;
  void require_radio_frequencies() const;

  /// Nothing if there is no such row, which refuses the instance's keys.
  std::optional<std::vector<bool>> rows_where(const std::function<bool(std::size_t)>& chosen);

  /// The same by the flag -group, or by the backend if there is no such flag.
  std::optional<std::vector<bool>> rows_whose_group_contains(const std::string& part);

  /// The backends that the subject names: all for an empty one, and none if it is absent.
  std::vector<Backend*> named_backends();

  /// For data that the term uses beyond times, radio frequencies and the above.
  void depends_on(std::span<const double> values) { digest_.add(values); }

  /// The instance then enters the digest only by these values, and by the backends and power laws
  /// that it sets. Result files hold the digest, so a term must never change its way.
  void enter_digest_by_effect(std::vector<double> values = {}) { effect_ = std::move(values); }

  /// "file: 'key'", of a parameter or of the first one.
  [[nodiscard]] std::string item(std::string_view parameter = {}) const;

  void finish();

 private:
  [[nodiscard]] const NoiseEntry& required(std::string_view parameter) const;

  Digest digest_;
  std::optional<std::vector<double>> effect_;
};

/// The entry's value. Throws InputError if it is no number in the range.
double value_within(const NoiseEntry& entry, double least, double most);

/// "file: 'key'".
std::string item_of(const NoiseEntry& entry);

}  // namespace cwswarm
