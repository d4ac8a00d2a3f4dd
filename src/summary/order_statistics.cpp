#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "cwswarm/errors.hpp"
#include "summary/sample.hpp"

namespace cwswarm {
namespace {

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;

/// The words of memory that one pass shares among its brackets, and the least that each gets.
constexpr std::uint64_t words_per_pass = 32768;
constexpr std::uint64_t least_words_per_bracket = 256;

/// An integer that sorts as the number does, so that ranges split without rounding.
std::uint64_t sort_key(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value + 0.0);  // -0 becomes +0
  return (bits & sign_bit) != 0 ? ~bits : bits | sign_bit;
}

double value_of_key(std::uint64_t key) {
  return std::bit_cast<double>((key & sign_bit) != 0 ? key ^ sign_bit : ~key);
}

/// A range of keys that is known to hold a wanted rank.
struct Bracket {
  std::uint64_t low = 0;
  std::uint64_t high = 0;
  std::uint64_t below = 0;  ///< values under the range
  std::uint64_t inside = 0;

  [[nodiscard]] bool settled() const { return low == high; }
};

/// What one pass learns of a bracket: its keys if they fit, or else their histogram.
class BracketTally {
 public:
  BracketTally(Bracket bracket, std::uint64_t words)
      : bracket_(bracket),
        bin_width_(bracket.inside <= words ? 0 : (bracket.high - bracket.low) / words + 1),
        words_(bin_width_ == 0 ? 0 : words) {}

  void add(std::uint64_t key) {
    if (key < bracket_.low) return;
    ++seen_;
    if (bin_width_ == 0) {
      words_.push_back(key);
    } else {
      ++words_[(key - bracket_.low) / bin_width_];
    }
  }

  Bracket narrowed(std::uint64_t rank) {
    if (seen_ != bracket_.inside) throw RunError("the rows changed while they were being read");
    if (bin_width_ == 0) {
      const auto wanted = words_.begin() + static_cast<std::ptrdiff_t>(rank - bracket_.below);
      std::nth_element(words_.begin(), wanted, words_.end());
      return {.low = *wanted, .high = *wanted};
    }
    std::uint64_t below = bracket_.below;
    std::size_t bin = 0;
    while (below + words_[bin] <= rank) below += words_[bin++];
    const std::uint64_t low = bracket_.low + bin * bin_width_;
    return {low, low + std::min(bin_width_ - 1, bracket_.high - low), below, words_[bin]};
  }

 private:
  Bracket bracket_;
  std::uint64_t bin_width_;  ///< 0 when the keys themselves are kept
  std::vector<std::uint64_t> words_;
  std::uint64_t seen_ = 0;
};

/// One pass. Any two brackets are the same or have no key in common, before it and after it.
void narrow_brackets(const Sample& sample, std::span<const std::uint64_t> ranks,
                     std::vector<Bracket>& brackets) {
  std::map<std::uint64_t, Bracket> open;
  for (const Bracket& bracket : brackets) {
    if (!bracket.settled()) open.emplace(bracket.high, bracket);
  }
  const std::uint64_t words = std::max(least_words_per_bracket, words_per_pass / open.size());
  std::map<std::uint64_t, BracketTally> tallies;
  for (const auto& [high, bracket] : open) tallies.emplace(high, BracketTally(bracket, words));

  sample([&](double value) {
    const std::uint64_t key = sort_key(value);
    const auto tally = tallies.lower_bound(key);
    if (tally != tallies.end()) tally->second.add(key);
  });
  for (std::size_t i = 0; i < brackets.size(); ++i) {
    if (!brackets[i].settled()) brackets[i] = tallies.at(brackets[i].high).narrowed(ranks[i]);
  }
}

std::vector<double> values_at_ranks(const Sample& sample, const Moments& moments,
                                    std::span<const std::uint64_t> ranks) {
  const Bracket all{sort_key(moments.min()), sort_key(moments.max()), 0, moments.count()};
  std::vector<Bracket> brackets(ranks.size());
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    if (ranks[i] < all.inside) brackets[i] = all;
  }
  while (!std::all_of(brackets.begin(), brackets.end(), std::mem_fn(&Bracket::settled))) {
    narrow_brackets(sample, ranks, brackets);
  }
  std::vector<double> values(ranks.size(), not_known);
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    if (ranks[i] < all.inside) values[i] = value_of_key(brackets[i].low);
  }
  return values;
}

}  // namespace

std::vector<double> order_statistics(const Sample& sample, std::span<const std::uint64_t> ranks) {
  return values_at_ranks(sample, moments_of(sample), ranks);
}

std::vector<double> quantiles(const Sample& sample, const std::vector<double>& probabilities) {
  const Moments moments = moments_of(sample);
  const auto last = static_cast<double>(std::max<std::uint64_t>(moments.count(), 1) - 1);
  std::vector<std::uint64_t> ranks;
  for (const double probability : probabilities) {
    ranks.push_back(static_cast<std::uint64_t>(std::floor(probability * last)));
    ranks.push_back(static_cast<std::uint64_t>(std::ceil(probability * last)));
  }
  const std::vector<double> ends = values_at_ranks(sample, moments, ranks);
  std::vector<double> values(probabilities.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = std::lerp(ends[2 * i], ends[2 * i + 1], std::fmod(probabilities[i] * last, 1.0));
  }
  return values;
}

}  // namespace cwswarm
