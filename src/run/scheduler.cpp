#include "run/scheduler.hpp"

#include <deque>
#include <optional>
#include <utility>

#include "run/dispatcher.hpp"
#include "run/mailbox.hpp"

namespace cwswarm {
namespace {

class Leader {
 public:
  Leader(JobRunner& runner, const JobTable& table, Progress& progress, LeaderSettings settings)
      : runner_(runner),
        table_(table),
        progress_(progress),
        settings_(std::move(settings)),
        dispatcher_(std::exchange(settings_.pending, {}), settings_.ranks),
        commit_timer_(commit_interval_s(1)),
        workers_left_(settings_.ranks - 1) {
    for (int round = 0; round < 2; ++round) {
      for (int rank = 1; rank < settings_.ranks; ++rank) hungry_.push_back(rank);
    }
  }

  Ending run() {
    // Rank 0 takes the first job, and runs it however short the time: every run gets somewhere.
    JobSet chunk = next_chunk(0);
    feed_workers();
    while (!chunk.empty()) {
      accept(0, runner_.run(chunk, [this] { return serve(); }));
      sleep_until([&] {
        runner_.commit_if_due(program_time_s());
        chunk = serve() ? next_chunk(0) : JobSet();
        return ending_ || !chunk.empty();
      });
    }
    // Before waiting for anyone: after SIGTERM there may be only a second.
    commit_all();
    sleep_until([this] {
      serve();
      return workers_left_ == 0 && mailbox_.is_drained();
    });
    commit_all();
    return is_table_full() ? Ending::table_full : ending_.value_or(Ending::finished);
  }

 private:
  /// Answers the workers. False once the run is ending.
  bool serve() {
    while (workers_left_ > 0) {
      const std::optional<Mailbox::Letter> letter = mailbox_.receive();
      if (!letter) break;
      accept(letter->sender, decode_report(letter->words));
      feed_workers();
    }
    feed_workers();
    const double now_s = program_time_s();
    if (runner_.must_stop()) end(Ending::interrupted);
    if (dispatcher_.is_finished()) end(Ending::finished);
    if (is_table_full()) end(Ending::table_full);
    if (now_s > settings_.deadline_s) end(Ending::deadline);
    if (commit_timer_.is_due(now_s)) commit_reported_rows();
    progress_.update(dispatcher_.finished(), now_s);
    return !ending_;
  }

  void accept(int rank, const ChunkReport& report) {
    if (report.is_farewell) {
      --workers_left_;
      end(Ending::interrupted);
      return;
    }
    dispatcher_.settle(rank, report);
    if (rank != 0) hungry_.push_back(rank);
    runner_.attempt([&] { store_rows(report); });
  }

  void store_rows(const ChunkReport& report) const {
    if (settings_.kept_table != nullptr) return settings_.kept_table->accept(report);
    for (std::size_t i = 0; i < report.row_jobs.size(); ++i) {
      settings_.writer->add(report.row_jobs[i], table_.key(report.row_jobs[i]), report.row(i));
    }
  }

  JobSet next_chunk(int rank) {
    // Behind a rank that has stalled, kept rows would pile up in memory, where a kill loses them.
    const std::size_t longest_backlog = std::size_t{32} * settings_.ranks;
    const bool is_backed_up =
        settings_.kept_table != nullptr && settings_.kept_table->backlog() > longest_backlog;
    if (ending_ || (is_backed_up && !dispatcher_.has_returned_jobs())) return {};
    return dispatcher_.next_chunk(rank);
  }

  void feed_workers() {
    for (; !hungry_.empty(); hungry_.pop_front()) {
      const JobSet chunk = next_chunk(hungry_.front());
      if (chunk.empty()) return;
      mailbox_.send(hungry_.front(), encode(chunk));
    }
  }

  void end(Ending why) {
    if (ending_) return;
    ending_ = why;
    for (int rank = 1; rank < settings_.ranks; ++rank) mailbox_.send(rank, encode(JobSet()));
  }

  void commit_reported_rows() {
    runner_.attempt([this] {
      if (settings_.kept_table != nullptr) settings_.kept_table->commit();
    });
  }

  void commit_all() {
    runner_.commit();
    commit_reported_rows();
    if (settings_.writer != nullptr) runner_.attempt([this] { settings_.writer->commit(); });
  }

  [[nodiscard]] bool is_table_full() const {
    return settings_.kept_table != nullptr && settings_.kept_table->is_full();
  }

  JobRunner& runner_;
  const JobTable& table_;
  Progress& progress_;
  LeaderSettings settings_;
  Dispatcher dispatcher_;
  CommitTimer commit_timer_;
  Mailbox mailbox_;
  std::deque<int> hungry_;  ///< a rank for each chunk that is owed
  int workers_left_;
  std::optional<Ending> ending_;
};

}  // namespace

Ending lead_ranks(JobRunner& runner, const JobTable& table, Progress& progress,
                  LeaderSettings settings) {
  return Leader(runner, table, progress, std::move(settings)).run();
}

void follow_leader(JobRunner& runner) {
  Mailbox mailbox;
  std::deque<JobSet> chunks;
  bool is_told_to_stop = false;
  const auto read_mail = [&] {
    while (!is_told_to_stop) {
      const std::optional<Mailbox::Letter> letter = mailbox.receive();
      if (!letter) break;
      is_told_to_stop = chunks.emplace_back(decode_jobs(letter->words)).empty();
    }
    return !is_told_to_stop && !runner.must_stop();
  };

  for (;;) {
    sleep_until([&] {
      runner.commit_if_due(program_time_s());
      return !read_mail() || !chunks.empty();
    });
    if (is_told_to_stop || runner.must_stop()) break;
    const JobSet chunk = std::move(chunks.front());
    chunks.pop_front();
    mailbox.send(0, encode(runner.run(chunk, read_mail)));
  }
  runner.commit();
  mailbox.send(0, encode(ChunkReport{.is_farewell = true}));
  sleep_until([&] {
    read_mail();
    return is_told_to_stop && mailbox.is_drained();
  });
}

}  // namespace cwswarm
