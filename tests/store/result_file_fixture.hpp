#pragma once

#include <gtest/gtest.h>

#include <fstream>

#include "cwswarm/errors.hpp"
#include "store/job_table.hpp"
#include "store/output_file.hpp"
#include "store/result_file.hpp"
#include "store/result_reader.hpp"
#include "store/row_writer.hpp"
#include "support/toy_campaign.hpp"

namespace cwswarm {

namespace fs = std::filesystem;
using testing::ToyCampaign;
using Rows = std::vector<std::vector<double>>;

class ResultFile : public ::testing::Test {
 protected:
  void SetUp() override {
    std::string name = (fs::temp_directory_path() / "cwswarm-test-XXXXXX").string();
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = name;
    file = folder / "a.h5";
  }
  void TearDown() override { fs::remove_all(folder); }

  /// Runs at most `most` of the jobs that the file lacks, and returns how many it lacked.
  static std::uint64_t run(ToyCampaign campaign, OutputSettings settings,
                           std::uint64_t most = UINT64_MAX) {
    if (settings.simd_target.empty()) settings.simd_target = "AVX2";
    const OutputFile output(campaign.description(), settings);
    const JobTable table(campaign.description(), settings.shard);
    const bool keeps_some = campaign.description().kept_capacity > 0;
    RowWriter writer(output);
    std::uint64_t kept = output.free_rows().first;
    std::vector<double> row(5);
    for (const JobRange& range : JobSet(output.pending()).take(most, SIZE_MAX).ranges()) {
      for (std::uint64_t job = range.first; job < range.end; ++job) {
        if (!campaign.run(table.key(job), row)) continue;
        writer.add(keeps_some ? kept++ : job, table.key(job), row);
      }
      if (keeps_some) writer.commit_counted(range);
    }
    writer.commit();
    writer.close();
    output.trim();
    return output.pending().size();
  }

  static Rows stored_rows(const Records& records) {
    Rows rows;
    for (std::size_t i = 0; i < records.description().realizations_per_case.size(); ++i) {
      records.scan(i, {"results/toy/value", "results/toy/triple", "truth/label"},
                   [&](JobKey key, std::span<const double> values) {
                     rows.emplace_back(values.begin(), values.end());
                     rows.back().push_back(static_cast<double>(key.realization));
                   });
    }
    return rows;
  }

  static Rows true_rows(ToyCampaign campaign) {
    Rows rows;
    const std::vector<std::uint64_t> counts = campaign.description().realizations_per_case;
    for (std::size_t i = 0; i < counts.size(); ++i) {
      for (std::uint64_t realization = 0; realization < counts[i]; ++realization) {
        std::vector<double> row(6, static_cast<double>(realization));
        if (campaign.run({i, realization}, row)) rows.push_back(row);
      }
    }
    return rows;
  }

  static std::string bytes_of(const fs::path& path) {
    std::string bytes(fs::file_size(path), 0);
    std::ifstream(path).read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    return bytes;
  }

  static void expect_refusal(const std::function<void()>& step, const std::string& words) {
    try {
      step();
      ADD_FAILURE() << "not refused: " << words;
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
    }
  }

  fs::path shard(const ToyCampaign& campaign, Shard part, std::uint64_t most = UINT64_MAX) const {
    fs::path path = folder / (std::to_string(part.index) + "of" + std::to_string(part.count));
    run(campaign, {.path = path, .shard = part}, most);
    return path;
  }

  fs::path folder;
  fs::path file;
};

}  // namespace cwswarm
