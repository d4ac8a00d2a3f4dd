// What a request and a write cost rank 0, and what that implies for many ranks.
// Run it in a folder on the disk of interest: mpirun -np 2 build/bin/bench_rank0

#include <fmt/core.h>

#include <algorithm>
#include <ctime>

#include "cwswarm/errors.hpp"
#include "mpi/mpi_io.hpp"
#include "mpi/mpi_mailbox.hpp"
#include "mpi/program.hpp"
#include "run/clock.hpp"
#include "run/dispatcher.hpp"
#include "store/output_file.hpp"
#include "store/row_writer.hpp"

namespace cwswarm {
namespace {

constexpr int pretended_ranks = 10'000;
constexpr std::uint64_t rows_per_write = 1000;
constexpr std::uint64_t timed_writes = 41;

double cpu_time_s() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// Rank 1 stands in for all workers. Only batches that have arrived are timed, not the waiting.
double request_cost_s(const Executor& executor) {
  constexpr int batches = 300;
  constexpr int batch_size = 100;
  JobSet jobs;
  jobs.add({0, std::uint64_t{1} << 50});
  Dispatcher dispatcher(jobs, pretended_ranks);
  MpiMailbox mailbox;
  std::vector<ChunkReport> reports(batch_size, {.seconds = 1e-3});
  const auto next_letter = [&] {
    for (;;) {
      if (const auto letter = mailbox.receive()) return letter->words;
    }
  };
  double cost_s = 0;
  for (int batch = 0; batch < batches; ++batch) {
    executor.together([&] {
      if (executor.is_root()) return;
      for (const ChunkReport& report : reports) mailbox.send(0, encode(report));
      sleep_until([&] { return mailbox.is_drained(); });
    });
    executor.on_root([&] {
      const double start_s = cpu_time_s();
      for (int i = 0; i < batch_size; ++i) {
        const int rank = (batch * batch_size + i) % pretended_ranks;
        dispatcher.settle(rank, decode_report(next_letter()));
        mailbox.send(1, encode(dispatcher.next_chunk(rank)));
      }
      cost_s += cpu_time_s() - start_s;
    });
    if (executor.is_root()) continue;
    for (ChunkReport& report : reports) report.done = decode_jobs(next_letter());
  }
  sleep_until([&] { return mailbox.is_drained(); });
  return cost_s / (batches * batch_size);
}

/// As wide as a calibration of 12 pulsars with two statistics.
CampaignDescription calibration_like(std::uint64_t kept_capacity) {
  CampaignDescription description{.kind = "benchmark",
                                  .realizations_per_case = {timed_writes * rows_per_write},
                                  .columns = {{"results/phases", "rad", 12}},
                                  .kept_capacity = kept_capacity};
  for (int i = 0; i < 16; ++i) description.columns.push_back({fmt::format("results/{}", i), "1"});
  return description;
}

struct WriteCost {
  double wall_s = 0;  ///< the median, with the wait for the disk
  double cpu_s = 0;
};

/// One commit: of a thousand rows through MPI-IO, or of one kept row and its marks.
WriteCost write_cost(const Executor& executor, bool keeps_some) {
  const std::filesystem::path path = "bench_rank0.h5";
  const CampaignDescription description = calibration_like(keeps_some ? timed_writes : 0);
  std::optional<OutputFile> output;
  executor.on_root([&] { output.emplace(description, OutputSettings{.path = path}); });
  std::unique_ptr<RowWriter> writer;
  if (!keeps_some)
    writer = open_on_all_ranks(Ranks(), output ? &*output : nullptr, description, {});
  if (keeps_some && output) writer = std::make_unique<RowWriter>(*output);
  const std::vector<double> row(row_width(description.columns), 1.0);
  std::vector<double> walls_s(timed_writes);
  double cpu_s = 0;
  executor.on_root([&] {
    cpu_s = -cpu_time_s();
    for (std::uint64_t i = 0; i < timed_writes; ++i) {
      const JobRange jobs{i * rows_per_write, (i + 1) * rows_per_write};
      const double start_s = program_time_s();
      if (keeps_some) {
        writer->add(i, {0, jobs.first}, row);
        writer->commit_counted(jobs);
      } else {
        for (std::uint64_t job = jobs.first; job < jobs.end; ++job) writer->add(job, {0, job}, row);
        writer->commit();
      }
      walls_s[i] = program_time_s() - start_s;
    }
    cpu_s += cpu_time_s();
  });
  if (writer) writer->close();
  executor.on_root([&] { std::filesystem::remove(path); });
  std::sort(walls_s.begin(), walls_s.end());
  return {walls_s[timed_writes / 2], cpu_s / timed_writes};
}

void print_projection(int ranks, double request_s, WriteCost rows, WriteCost kept) {
  constexpr double run_s = 600;
  const double requests_per_s = ranks / chunk_time_s(ranks);
  const double serving = requests_per_s * request_s;
  // The last chunks last a tenth of the usual time, and a worker may hold two of them.
  const double tail = 2 * chunk_time_s(ranks) / 10 / run_s;
  const double all_rows = 1 - rows.wall_s / commit_interval_s(ranks) - serving / ranks - tail;
  const double kept_rows = 1 - (serving + kept.wall_s / commit_interval_s(1)) / ranks - tail;
  fmt::print("{:6} {:10.0f} {:13.2f}% {:12.0f} {:11.1f}% {:12.1f}%\n", ranks, requests_per_s,
             100 * serving, ranks / commit_interval_s(ranks), 100 * all_rows, 100 * kept_rows);
}

int measure_rank0(const Executor& executor) {
  if (executor.size() != 2) throw InputError("run this on two ranks");
  const double request_s = request_cost_s(executor);
  const WriteCost rows = write_cost(executor, false);
  const WriteCost kept = write_cost(executor, true);
  if (!executor.is_root()) return exit_done;
  fmt::print("a request              {:.2f} us of CPU\n", 1e6 * request_s);
  fmt::print("a write of 1000 rows   {:.2f} ms, {:.2f} ms of CPU\n", 1e3 * rows.wall_s,
             1e3 * rows.cpu_s);
  fmt::print("a write of a kept row  {:.2f} ms, {:.2f} ms of CPU\n", 1e3 * kept.wall_s,
             1e3 * kept.cpu_s);
  fmt::print(
      "\nProjected for a ten-minute run, if the file system keeps this pace for all ranks:\n"
      " ranks requests/s rank 0 serving row writes/s     all rows  --keep-above\n");
  for (const int ranks : {1000, 10'000}) print_projection(ranks, request_s, rows, kept);
  return exit_done;
}

}  // namespace
}  // namespace cwswarm

int main() { return cwswarm::run_as_program(cwswarm::measure_rank0); }
