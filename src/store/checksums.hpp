#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/digest.hpp"
#include "store/job_table.hpp"

// The checksums of the result file, as docs/result-format.md defines them.
namespace cwswarm {

/// The checksums of consecutive rows, built up column by column from the stored 64-bit words: case,
/// realization, and then the campaign's columns. A change to any one word changes its checksum.
class RowChecksums {
 public:
  explicit RowChecksums(std::size_t rows) : digests_(rows) {}

  void add_column(std::span<const std::uint64_t> words) {
    const std::size_t width = words.size() / digests_.size();
    const std::uint64_t* word = words.data();
    for (Digest& digest : digests_) {
      for (std::size_t i = 0; i < width; ++i) digest.add_word(*word++);
    }
  }

  [[nodiscard]] std::vector<std::uint64_t> values() const {
    std::vector<std::uint64_t> checksums;
    checksums.reserve(digests_.size());
    for (const Digest& digest : digests_) checksums.push_back(digest.value());
    return checksums;
  }

 private:
  std::vector<Digest> digests_;
};

/// Where only some rows are kept: how many of a chunk's first jobs are finished, and how many rows
/// those have. It reveals a lost row. It is one word, so it is written whole or not at all.
struct ChunkTally {
  std::uint64_t jobs = 0;
  std::uint64_t rows = 0;

  /// Ten bits for each count, and twelve check bits that detect any one flipped bit.
  [[nodiscard]] std::uint32_t word(std::uint64_t chunk) const {
    static_assert(jobs_per_mark < 1024);
    if (jobs == 0) return 0;
    const std::uint64_t check = chunk + 1021 * jobs + 2731 * rows;
    return static_cast<std::uint32_t>(check << 20U | rows << 10U | jobs);
  }

  /// Nothing if the word is damaged.
  static std::optional<ChunkTally> from_word(std::uint64_t word, std::uint64_t chunk) {
    const ChunkTally tally{word & 1023U, word >> 10U & 1023U};
    return tally.word(chunk) == word ? std::optional(tally) : std::nullopt;
  }
};

}  // namespace cwswarm
