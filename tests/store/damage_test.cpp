#include <random>

#include "store/result_file_fixture.hpp"

namespace cwswarm {
namespace {

/// The bytes of the file that a run writes to: rows, checksums and marks.
std::vector<JobRange> changing_bytes(const fs::path& path) {
  const ResultReader file(path);
  std::vector<JobRange> places;
  for (const ChangingDataset& changing : changing_datasets(file.header())) {
    const StoredDataset dataset = file.file().dataset(changing.path);
    const std::uint64_t bytes =
        value_bytes(changing.type) * dataset.rows() * std::max<std::size_t>(dataset.width(), 1);
    places.push_back({dataset.offset(), dataset.offset() + bytes});
  }
  return places;
}

void flip_bit(const fs::path& path, std::uint64_t byte, unsigned bit) {
  std::fstream stream(path, std::ios::in | std::ios::out | std::ios::binary);
  const int value = stream.seekg(static_cast<std::streamoff>(byte)).get();
  stream.seekp(static_cast<std::streamoff>(byte)).put(static_cast<char>(value ^ (1 << bit)));
}

class Damage : public ResultFile, public ::testing::WithParamInterface<bool> {
 protected:
  static ToyCampaign campaign() {
    return GetParam() ? ToyCampaign({4500}, 1, 200, 90) : ToyCampaign({30, 0, 20});
  }
  static std::uint64_t finished(const Records& records) {
    return records.finished(0) + (GetParam() ? 0 : records.finished(2));
  }
};

TEST_P(Damage, NoFlippedBitPassesAndTheRowsThatAreLeftAreRight) {
  run(campaign(), {.path = file});
  const Rows right = true_rows(campaign());
  const std::uint64_t jobs = finished(*open_records(file));
  const std::vector<JobRange> places = changing_bytes(file);
  std::mt19937_64 random(1);
  for (int flip = 0; flip < 1000; ++flip) {
    const JobRange place = places[random() % places.size()];
    const std::uint64_t byte = place.first + random() % place.size();
    const auto bit = static_cast<unsigned>(random() % 8);
    flip_bit(file, byte, bit);
    const auto records = open_records(file);
    ASSERT_EQ(records->damage().size(), 1U) << "bit " << bit << " of byte " << byte;
    ASSERT_LT(finished(*records), jobs);
    ASSERT_GE(finished(*records), jobs - (GetParam() ? jobs_per_mark : 1));
    for (const std::vector<double>& row : stored_rows(*records)) {
      ASSERT_NE(std::find(right.begin(), right.end(), row), right.end());
    }
    flip_bit(file, byte, bit);
  }
  EXPECT_TRUE(open_records(file)->damage().empty());
}

TEST_P(Damage, RunningAgainRedoesOnlyWhatWasDamagedInAnyDataset) {
  run(campaign(), {.path = file});
  const std::vector<JobRange> places = changing_bytes(file);
  for (const JobRange& place : places) {
    flip_bit(file, place.first + place.size() / 3, 1);
    const std::uint64_t redone = run(campaign(), {.path = file});
    EXPECT_GE(redone, 1U);
    EXPECT_LE(redone, GetParam() ? jobs_per_mark : 1);
    EXPECT_TRUE(ResultReader(file).is_complete());
    EXPECT_EQ(stored_rows(*open_records(file)), true_rows(campaign()));
  }
}

TEST_P(Damage, MergeNamesItAndPassesNoneOn) {
  const std::vector inputs{shard(campaign(), {0, 2}), shard(campaign(), {1, 2})};
  flip_bit(inputs[1], changing_bytes(inputs[1])[2].first, 0);
  const MergeOutcome outcome = merge_results({.inputs = inputs, .out = file});
  EXPECT_EQ(outcome.jobs - outcome.finished, GetParam() ? jobs_per_mark : 1);
  ASSERT_EQ(outcome.warnings.size(), 1U);
  const char* named = GetParam() ? "(realizations 1000 to 1999)" : "(realizations 1 of case 0)";
  EXPECT_NE(outcome.warnings[0].find(named), std::string::npos) << outcome.warnings[0];
  run(campaign(), {.path = file});
  EXPECT_EQ(stored_rows(*open_records(file)), true_rows(campaign()));
}

INSTANTIATE_TEST_SUITE_P(EveryRowOrKeptRows, Damage, ::testing::Bool());

TEST_F(ResultFile, MarksFarApartInAHugeCampaignAreAllFound) {
  const ToyCampaign campaign({20'000'000'000}, 1, 10, 1000003);
  {
    const OutputFile output(campaign.description(), {.path = file});
    RowWriter writer(output);
    for (const std::uint64_t first : {0UL, 7'000'001'000UL, 19'999'998'000UL})
      writer.commit_counted({first, first + 1500});
    writer.close();
  }
  const auto records = open_records(file);
  EXPECT_EQ(records->finished(0), 4500U);
  EXPECT_TRUE(records->damage().empty());
}

TEST_F(ResultFile, ARunCanWriteAFileThatThisProcessIsReading) {
  run(ToyCampaign({10}), {.path = file}, 4);
  const auto records = open_records(file);
  EXPECT_EQ(run(ToyCampaign({10}), {.path = file}), 6U);
  EXPECT_EQ(records->finished(0), 4U);
  const auto whole = open_records(file);
  EXPECT_EQ(run(ToyCampaign({15}), {.path = file}), 5U);
  EXPECT_EQ(stored_rows(*whole), true_rows(ToyCampaign({10})));
  EXPECT_EQ(open_records(file)->finished(0), 15U);
}

TEST_F(ResultFile, MachinesThatRoundDifferentlyAreRecordedWithAWarning) {
  const ToyCampaign campaign({10});
  run(campaign, {.path = file, .arithmetics = {"b"}}, 4);
  const OutputFile output(campaign.description(),
                          {.path = file, .simd_target = "AVX2", .arithmetics = {"a"}});
  EXPECT_NE(output.warnings().at(0).find("arithmetic a,b"), std::string::npos);
}

}  // namespace
}  // namespace cwswarm
