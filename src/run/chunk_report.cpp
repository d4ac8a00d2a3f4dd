#include "run/chunk_report.hpp"

#include <bit>

namespace cwswarm {
namespace {

void append_jobs(Words& words, const JobSet& jobs) {
  const std::vector<JobRange> ranges = jobs.ranges();
  words.push_back(ranges.size());
  for (const JobRange& range : ranges) {
    words.push_back(range.first);
    words.push_back(range.end);
  }
}

class WordReader {
 public:
  explicit WordReader(const Words& words) : words_(words) {}

  [[nodiscard]] bool at_end() const { return next_ == words_.size(); }
  std::uint64_t count() { return words_.at(next_++); }
  double number() { return std::bit_cast<double>(count()); }

  JobSet jobs() {
    JobSet jobs;
    for (std::uint64_t ranges = count(); ranges > 0; --ranges) {
      const std::uint64_t first = count();
      jobs.add({first, count()});
    }
    return jobs;
  }

 private:
  const Words& words_;
  std::size_t next_ = 0;
};

}  // namespace

Words encode(const JobSet& jobs) {
  Words words;
  append_jobs(words, jobs);
  return words;
}

Words encode(const ChunkReport& report) {
  Words words{report.is_last ? 1U : 0U, std::bit_cast<std::uint64_t>(report.seconds)};
  append_jobs(words, report.done);
  append_jobs(words, report.returned);
  words.push_back(report.row_jobs.size());
  for (const std::uint64_t job : report.row_jobs) words.push_back(job);
  for (const double value : report.rows) words.push_back(std::bit_cast<std::uint64_t>(value));
  return words;
}

JobSet decode_jobs(const Words& words) { return WordReader(words).jobs(); }

ChunkReport decode_report(const Words& words) {
  WordReader reader(words);
  ChunkReport report;
  report.is_last = reader.count() != 0;
  report.seconds = reader.number();
  report.done = reader.jobs();
  report.returned = reader.jobs();
  report.row_jobs.resize(reader.count());
  for (std::uint64_t& job : report.row_jobs) job = reader.count();
  while (!reader.at_end()) report.rows.push_back(reader.number());
  return report;
}

}  // namespace cwswarm
