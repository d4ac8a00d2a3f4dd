#include "store/build_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/stop.hpp"
#include "cwswarm/errors.hpp"
#include "store/checksums.hpp"

namespace cwswarm {
namespace {

/// Consecutive jobs or rows of a source, and where the first of them goes.
struct Move {
  const ResultReader* source = nullptr;
  JobRange from;
  std::uint64_t to = 0;
};

/// How many rows are copied at a time. It grows with the shards, so that each read stays long.
std::uint64_t window_size(Sources sources) {
  return block_rows * std::clamp<std::uint64_t>(sources.size(), 1, 64);
}

/// The finished jobs that belong in a window of the new file, source by source. No move crosses
/// the boundary of a done mark.
std::vector<Move> job_moves(const JobTable& table, JobRange window, std::uint64_t jobs_in_mark,
                            Sources sources) {
  heed_stop();
  const JobKey last = table.key(window.end - 1);
  std::vector<Move> moves;
  for (const ResultReader* source : sources) {
    const JobRange share{source->table().jobs_before(table.key(window.first)),
                         source->table().jobs_before({last.case_index, last.realization + 1})};
    for (const JobRange& done : source->done_jobs().ranges(share)) {
      for_each_block(done, jobs_in_mark, [&](JobRange jobs) {
        moves.push_back({source, jobs, table.jobs_before(source->table().key(jobs.first))});
      });
    }
  }
  return moves;
}

/// Writes the keys of a window, and copies and checksums the rows that move into it.
void copy_rows(const StoredFile& file, const std::vector<Column>& columns, JobRange window,
               const std::vector<JobKey>& keys, const std::vector<Move>& moves) {
  heed_stop();
  RowChecksums checksums(window.size());
  for (const auto& [path, member] : {std::pair{stored::job_case, &JobKey::case_index},
                                     {stored::job_realization, &JobKey::realization}}) {
    std::vector<std::uint64_t> words;
    words.reserve(keys.size());
    for (const JobKey& key : keys) words.push_back(key.*member);
    file.dataset(path).write(window, words.data());
    if (!moves.empty()) checksums.add_column(words);
  }
  if (moves.empty()) return;

  const auto breaks_read = [](const Move& a, const Move& b) {
    return a.source != b.source || b.from.first < a.from.end ||
           b.from.first > a.from.end + block_rows;
  };
  for (const Column& column : columns) {
    const std::size_t width = std::max<std::size_t>(column.width, 1);
    std::vector<std::uint64_t> words(window.size() * width);
    for (auto move = moves.begin(); move != moves.end();) {
      const auto last =
          std::min(std::adjacent_find(move, moves.end(), breaks_read), moves.end() - 1);
      const JobRange rows{move->from.first, last->from.end};
      const auto read = move->source->file().dataset(column.path).read_words(rows);
      for (; move <= last; ++move) {
        std::copy_n(&read[(move->from.first - rows.first) * width], move->from.size() * width,
                    &words[(move->to - window.first) * width]);
      }
    }
    const StoredType type = column.integer ? StoredType::integer : StoredType::real;
    file.dataset(column.path).write_stored(window, type, words.data());
    checksums.add_column(words);
  }

  const std::vector<std::uint64_t> computed = checksums.values();
  std::vector<std::uint64_t> of_moved_rows(window.size());
  for (const Move& move : moves)
    of_moved_rows[move.to - window.first] = computed[move.to - window.first];
  file.dataset(stored::row_checksum).write(window, of_moved_rows.data());
}

void write_marks(const StoredDataset& dataset, JobRange window, std::uint64_t jobs_in_mark,
                 const std::vector<Move>& moves) {
  if (moves.empty()) return;
  const JobRange marks{window.first / jobs_in_mark, (window.end - 1) / jobs_in_mark + 1};
  std::vector<std::uint16_t> counts(marks.size());
  for (const Move& move : moves) {
    counts[move.to / jobs_in_mark - marks.first] = static_cast<std::uint16_t>(move.from.size());
  }
  dataset.write(marks, counts.data());
}

void fill_every_row(const StoredFile& file, const FileHeader& header, Sources sources) {
  const JobTable table(header.description, header.shard);
  for_each_block({0, table.size()}, window_size(sources), [&](JobRange window) {
    std::vector<JobKey> keys;
    for (std::uint64_t job = window.first; job < window.end; ++job) keys.push_back(table.key(job));
    const std::vector<Move> moves = job_moves(table, window, 1, sources);
    copy_rows(file, header.description.columns, window, keys, moves);
    write_marks(file.dataset(stored::job_done), window, 1, moves);
  });
}

struct SourceRow {
  std::uint64_t job = 0;  ///< in the new file
  std::size_t source = 0;
  std::uint64_t row = 0;
};

std::vector<SourceRow> kept_rows_in_order(const JobTable& table, Sources sources) {
  std::vector<SourceRow> rows;
  for (std::size_t source = 0; source < sources.size(); ++source) {
    for (const KeptRow& kept : sources[source]->audit().kept) {
      rows.push_back({table.jobs_before(sources[source]->table().key(kept.job)), source, kept.row});
    }
  }
  std::ranges::sort(rows, {}, &SourceRow::job);
  return rows;
}

void write_chunk_tallies(const StoredFile& file, JobRange window, const std::vector<Move>& moves,
                         const std::vector<SourceRow>& rows) {
  const JobRange chunks{window.first / jobs_per_mark, mark_count(window.end)};
  const auto rows_below = [&](std::uint64_t job) {
    return static_cast<std::uint64_t>(std::ranges::lower_bound(rows, job, {}, &SourceRow::job) -
                                      rows.begin());
  };
  std::vector<std::uint64_t> words(chunks.size());
  for (const Move& move : moves) {
    const std::uint64_t jobs = move.from.size();
    const std::uint64_t chunk = move.to / jobs_per_mark;
    words[chunk - chunks.first] =
        ChunkTally{jobs, rows_below(move.to + jobs) - rows_below(move.to)}.word(chunk);
  }
  file.dataset(stored::chunk_checksum).write(chunks, words.data());
}

void fill_kept_rows(const StoredFile& file, const FileHeader& header, Sources sources) {
  const JobTable table(header.description, header.shard);
  const std::vector<SourceRow> rows = kept_rows_in_order(table, sources);
  for_each_block({0, rows.size()}, window_size(sources), [&](JobRange window) {
    std::vector<std::vector<Move>> by_source(sources.size());
    std::vector<JobKey> keys;
    for (std::uint64_t to = window.first; to < window.end; ++to) {
      const SourceRow& kept = rows[to];
      by_source[kept.source].push_back({sources[kept.source], {kept.row, kept.row + 1}, to});
      keys.push_back(table.key(kept.job));
    }
    std::vector<Move> moves;
    for (const auto& some : by_source) moves.insert(moves.end(), some.begin(), some.end());
    copy_rows(file, header.description.columns, window, keys, moves);
    write_marks(file.dataset(stored::job_done), window, 1, moves);
  });

  for_each_block({0, table.size()}, window_size(sources) * jobs_per_mark, [&](JobRange window) {
    const std::vector<Move> moves = job_moves(table, window, jobs_per_mark, sources);
    if (moves.empty()) return;
    write_chunk_tallies(file, window, moves, rows);
    write_marks(file.dataset(stored::chunk_done), window, jobs_per_mark, moves);
  });
}

}  // namespace

void find_gaps(const FileHeader& header, Sources sources,
               const std::function<void(JobRange gap)>& visit) {
  const JobTable table(header.description, header.shard);
  const std::uint64_t jobs_in_mark = header.keeps_some() ? jobs_per_mark : 1;
  Move previous;
  for_each_block({0, table.size()}, window_size(sources) * jobs_in_mark, [&](JobRange window) {
    std::vector<Move> moves = job_moves(table, window, jobs_in_mark, sources);
    std::ranges::stable_sort(moves, [](const Move& a, const Move& b) { return a.to < b.to; });
    for (const Move& move : moves) {
      const std::uint64_t covered = previous.to + previous.from.size();
      if (move.to < covered) {
        const JobKey key = table.key(move.to);
        throw InputError(fmt::format(
            "{} and {} overlap: both hold realization {} of case {}. Give each job once",
            previous.source->name(), move.source->name(), key.realization, key.case_index));
      }
      if (move.to > covered) visit({covered, move.to});
      previous = move;
    }
  });
  const std::uint64_t covered = previous.to + previous.from.size();
  if (covered < table.size()) visit({covered, table.size()});
}

void build_file(const StagedFile& staged, const FileHeader& header, Sources sources,
                const FileCreator& create_file) {
  StoredFile file = staged.create(file_bytes(header), create_file);
  write_header(file, header);
  if (header.keeps_some()) {
    fill_kept_rows(file, header, sources);
  } else {
    fill_every_row(file, header, sources);
  }
  file.close();
}

}  // namespace cwswarm
