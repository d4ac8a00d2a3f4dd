#include "run/scheduler.hpp"

#include <deque>
#include <optional>
#include <utility>

#include "run/dispatcher.hpp"

namespace cwswarm {
namespace {

class Leader {
 public:
  Leader(JobRunner& runner, Mailbox& mailbox, const JobTable& table, LeaderSettings settings)
      : runner_(runner),
        mailbox_(mailbox),
        table_(table),
        settings_(std::move(settings)),
        dispatcher_(std::exchange(settings_.pending, {}), settings_.workers,
                    settings_.has_uneven_jobs),
        commit_timer_(commit_interval_s(1)),
        workers_left_(settings_.workers - 1) {
    for (int round = 0; round < 2; ++round) {
      for (int worker = 1; worker < settings_.workers; ++worker) waiting_workers_.push_back(worker);
    }
  }

  Ending run() {
    // The leader runs the first job however short the time limit, so that every run makes progress.
    if (runner_.must_stop()) end(Ending::interrupted);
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
    // Commit before waiting for the workers: after SIGTERM there may be only a second.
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
    if (dispatcher_.is_finished()) end(Ending::finished);
    if (runner_.must_stop()) end(Ending::interrupted);
    if (is_table_full()) end(Ending::table_full);
    if (settings_.is_out_of_time()) end(Ending::interrupted);
    if (commit_timer_.is_due(now_s)) commit_reported_rows();
    runner_.attempt([&] { settings_.on_progress(dispatcher_.finished()); });
    return !ending_;
  }

  void accept(int worker, const ChunkReport& report) {
    if (report.is_last) {
      --workers_left_;
      end(Ending::interrupted);
      return;
    }
    dispatcher_.settle(worker, report);
    if (worker != 0) waiting_workers_.push_back(worker);
    runner_.attempt([&] { store_rows(report); });
  }

  void store_rows(const ChunkReport& report) const {
    if (settings_.kept_table != nullptr) return settings_.kept_table->accept(report);
    for (std::size_t i = 0; i < report.row_jobs.size(); ++i) {
      settings_.rows->add(report.row_jobs[i], table_.key(report.row_jobs[i]), report.row(i));
    }
  }

  JobSet next_chunk(int worker) {
    // Behind a worker that has stalled, kept rows would pile up in memory, where a kill loses them.
    const std::size_t longest_backlog = std::size_t{32} * settings_.workers;
    const bool is_backed_up =
        settings_.kept_table != nullptr && settings_.kept_table->backlog() > longest_backlog;
    if (ending_ || (is_backed_up && !dispatcher_.has_returned_jobs())) return {};
    return dispatcher_.next_chunk(worker);
  }

  void feed_workers() {
    for (; !waiting_workers_.empty(); waiting_workers_.pop_front()) {
      const JobSet chunk = next_chunk(waiting_workers_.front());
      if (chunk.empty()) return;
      mailbox_.send(waiting_workers_.front(), encode(chunk));
    }
  }

  void end(Ending why) {
    if (ending_) return;
    ending_ = why;
    for (int worker = 1; worker < settings_.workers; ++worker)
      mailbox_.send(worker, encode(JobSet()));
  }

  void commit_reported_rows() {
    runner_.attempt([this] {
      if (settings_.kept_table != nullptr) settings_.kept_table->commit();
      if (settings_.rows != nullptr) settings_.rows->commit();
    });
  }

  void commit_all() {
    runner_.commit();
    commit_reported_rows();
  }

  [[nodiscard]] bool is_table_full() const {
    return settings_.kept_table != nullptr && settings_.kept_table->is_full();
  }

  JobRunner& runner_;
  Mailbox& mailbox_;
  const JobTable& table_;
  LeaderSettings settings_;
  Dispatcher dispatcher_;
  CommitTimer commit_timer_;
  std::deque<int> waiting_workers_;  ///< one entry for each chunk that a worker has asked for
  int workers_left_;
  std::optional<Ending> ending_;
};

}  // namespace

Ending lead_workers(JobRunner& runner, Mailbox& mailbox, const JobTable& table,
                    LeaderSettings settings) {
  return Leader(runner, mailbox, table, std::move(settings)).run();
}

void follow_leader(JobRunner& runner, Mailbox& mailbox) {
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
  mailbox.send(0, encode(ChunkReport{.is_last = true}));
  sleep_until([&] {
    read_mail();
    return is_told_to_stop && mailbox.is_drained();
  });
}

}  // namespace cwswarm
