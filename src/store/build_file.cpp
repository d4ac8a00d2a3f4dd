#include "store/build_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

/// Consecutive jobs or rows of a source, and where the first of them goes.
struct Move {
  const ResultReader* source = nullptr;
  JobRange from;
  std::uint64_t to = 0;
};

// Long enough that each of many shards gives a fair number of rows at a time.
std::uint64_t window_size(Sources sources) {
  return block_rows * std::clamp<std::uint64_t>(sources.size(), 1, 64);
}

/// The finished jobs that belong in a window of the new file, source by source. No move crosses
/// the boundary of a done mark.
std::vector<Move> job_moves(const JobTable& table, JobRange window, std::uint64_t jobs_in_mark,
                            Sources sources) {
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

/// `moves` come source by source, each source's in order.
void copy_rows(const StoredFile& file, const std::vector<Column>& columns, JobRange window,
               const std::vector<Move>& moves) {
  if (moves.empty()) return;
  for (const Column& column : columns) {
    const std::size_t width = std::max<std::size_t>(column.width, 1);
    std::vector<double> values(window.size() * width);
    for (auto move = moves.begin(); move != moves.end();) {
      const ResultReader* source = move->source;
      const auto end = std::find_if(move, moves.end(),
                                    [&](const Move& other) { return other.source != source; });
      const JobRange rows{move->from.first, std::prev(end)->from.end};
      const std::vector<double> read = source->file().dataset(column.path).read<double>(rows);
      for (; move != end; ++move) {
        std::copy_n(&read[(move->from.first - rows.first) * width], move->from.size() * width,
                    &values[(move->to - window.first) * width]);
      }
    }
    file.dataset(column.path).write(window, values.data());
  }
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
  std::vector<std::uint64_t> cases;
  std::vector<std::uint64_t> realizations;
  for_each_block({0, table.size()}, window_size(sources), [&](JobRange window) {
    cases.clear();
    realizations.clear();
    for (std::uint64_t job = window.first; job < window.end; ++job) {
      const JobKey key = table.key(job);
      cases.push_back(key.case_index);
      realizations.push_back(key.realization);
    }
    file.dataset(stored::job_case).write(window, cases.data());
    file.dataset(stored::job_realization).write(window, realizations.data());
    const std::vector<Move> moves = job_moves(table, window, 1, sources);
    copy_rows(file, header.description.columns, window, moves);
    write_marks(file.dataset(stored::job_done), window, 1, moves);
  });
}

struct KeptRow {
  std::uint64_t realization = 0;
  std::size_t source = 0;
  std::uint64_t row = 0;
};

std::vector<KeptRow> kept_rows_in_order(Sources sources) {
  std::vector<KeptRow> rows;
  for (std::size_t source = 0; source < sources.size(); ++source) {
    std::uint64_t row = 0;
    sources[source]->scan(0, {}, [&](JobKey key, std::span<const double>) {
      rows.push_back({key.realization, source, row++});
    });
  }
  std::sort(rows.begin(), rows.end(),
            [](const KeptRow& a, const KeptRow& b) { return a.realization < b.realization; });
  return rows;
}

void fill_kept_rows(const StoredFile& file, const FileHeader& header, Sources sources) {
  const std::vector<KeptRow> rows = kept_rows_in_order(sources);
  for_each_block({0, rows.size()}, window_size(sources), [&](JobRange window) {
    std::vector<std::vector<Move>> by_source(sources.size());
    std::vector<std::uint64_t> realizations;
    for (std::uint64_t to = window.first; to < window.end; ++to) {
      const KeptRow& kept = rows[to];
      by_source[kept.source].push_back({sources[kept.source], {kept.row, kept.row + 1}, to});
      realizations.push_back(kept.realization);
    }
    std::vector<Move> moves;
    for (const auto& some : by_source) moves.insert(moves.end(), some.begin(), some.end());
    file.dataset(stored::job_realization).write(window, realizations.data());
    copy_rows(file, header.description.columns, window, moves);
    write_marks(file.dataset(stored::job_done), window, 1, moves);
  });

  const JobTable table(header.description, header.shard);
  for_each_block({0, table.size()}, window_size(sources) * jobs_per_mark, [&](JobRange window) {
    write_marks(file.dataset(stored::chunk_done), window, jobs_per_mark,
                job_moves(table, window, jobs_per_mark, sources));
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
    std::stable_sort(moves.begin(), moves.end(),
                     [](const Move& a, const Move& b) { return a.to < b.to; });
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
