#include <atomic>
#include <thread>

#include "store/result_file_fixture.hpp"

namespace cwswarm {
namespace {

TEST_F(ResultFile, GivesBackItsDescriptionAndRows) {
  const ToyCampaign campaign({5000, 0, 3});
  run(campaign, {.path = file});
  const auto records = open_records(file);
  EXPECT_EQ(records->description().identity, campaign.description().identity);
  EXPECT_EQ(records->description().columns, campaign.description().columns);
  EXPECT_EQ(records->description().config, "seed = 1");
  EXPECT_TRUE(records->description().fixed.at(0).values == campaign.description().fixed[0].values);
  EXPECT_EQ(records->finished(2), 3U);
  EXPECT_EQ(stored_rows(*records), true_rows(campaign));
}

TEST_F(ResultFile, RecordsKeepTheRowsThatWereDoneWhenTheyWereOpened) {
  ToyCampaign campaign({10});
  const OutputFile output(campaign.description(), {.path = file});
  RowWriter writer(output);
  const std::vector<double> row(5, 1.0);
  writer.add(7, {0, 7}, row);
  writer.commit();
  writer.add(8, {0, 8}, row);
  const auto records = open_records(file);
  writer.commit();
  EXPECT_EQ(stored_rows(*records), (Rows{{1, 1, 1, 1, 1, 7}}));
  EXPECT_EQ(open_records(file)->finished(0), 2U);
}

TEST_F(ResultFile, AKeptRowWhoseJobIsNotCountedYetIsLeftOut) {
  const ToyCampaign campaign({3000}, 1, 10);
  const OutputFile output(campaign.description(), {.path = file});
  RowWriter writer(output);
  const std::vector<double> row(5, 1.0);
  writer.add(0, {0, 1499}, row);
  writer.add(1, {0, 1500}, row);
  writer.commit_counted({0, 1500});
  EXPECT_EQ(stored_rows(*open_records(file)), (Rows{{1, 1, 1, 1, 1, 1499}}));
  EXPECT_EQ(open_records(file)->finished(0), 1500U);
}

TEST_F(ResultFile, ExtendingRedoesNoJob) {
  EXPECT_EQ(run(ToyCampaign({10, 20}), {.path = file}, 25), 30U);
  EXPECT_EQ(run(ToyCampaign({5000, 21}), {.path = file}), 5021U - 25U);
  EXPECT_EQ(stored_rows(*open_records(file)), true_rows(ToyCampaign({5000, 21})));

  const fs::path kept = folder / "kept.h5";
  run(ToyCampaign({1500}, 1, 300, 7), {.path = kept});
  EXPECT_EQ(run(ToyCampaign({4001}, 1, 900, 7), {.path = kept}), 2501U);
  EXPECT_EQ(stored_rows(*open_records(kept)), true_rows(ToyCampaign({4001}, 1, 1, 7)));
}

TEST_F(ResultFile, AnotherCampaignIsRefusedByNameAndTheFileIsUntouched) {
  run(ToyCampaign({10}), {.path = file});
  const std::string before = bytes_of(file);
  expect_refusal([&] { run(ToyCampaign({10}, 2), {.path = file}); },
                 "--seed is 1 in the file and 2");
  expect_refusal([&] { run(ToyCampaign({9}), {.path = file}); }, "--realizations");
  expect_refusal([&] { run(ToyCampaign({10}), {.path = file, .shard = {1, 2}}); }, "--shard");
  expect_refusal([&] { run(ToyCampaign({std::uint64_t{1} << 60}), {.path = file}); }, "disk space");
  EXPECT_EQ(bytes_of(file), before);
  EXPECT_EQ(run(ToyCampaign({10}, 2), {.path = file, .overwrite = true}), 10U);
}

TEST_F(ResultFile, OverwriteSparesOnlyAnUnfinishedRunOfTheSameCampaign) {
  run(ToyCampaign({10}), {.path = file}, 4);
  EXPECT_EQ(run(ToyCampaign({10}), {.path = file, .overwrite = true}, 1), 6U);
  EXPECT_EQ(run(ToyCampaign({10}), {.path = file, .overwrite = true, .simd_target = "AVX3"}), 5U);
  EXPECT_EQ(run(ToyCampaign({10}), {.path = file, .overwrite = true}), 10U);
}

TEST_F(ResultFile, DamagedAndForeignFilesAreRefusedAndUntouched) {
  run(ToyCampaign({100}), {.path = file}, 50);
  const std::string whole = bytes_of(file);
  std::string scratched = whole;
  scratched[whole.find("OHDR") + 20] ^= 1;
  for (const std::string& bytes :
       {whole.substr(0, whole.size() - 1), whole.substr(0, 100), scratched, std::string("notes")}) {
    std::ofstream(file) << bytes;
    expect_refusal([&] { run(ToyCampaign({100}), {.path = file}); }, "--overwrite");
    expect_refusal([&] { open_records(file); }, file.string());
    EXPECT_EQ(bytes_of(file), bytes);
  }
}

TEST_F(ResultFile, OnlyARegularFileInAFolderThatExistsIsWritten) {
  expect_refusal([&] { run(ToyCampaign({1}), {.path = folder, .overwrite = true}); }, "folder");
  expect_refusal([&] { run(ToyCampaign({1}), {.path = folder / "no" / "a.h5"}); }, "no folder");
  fs::create_symlink("target.h5", file);
  run(ToyCampaign({1}), {.path = file});
  EXPECT_TRUE(fs::is_symlink(file));
  EXPECT_EQ(open_records(folder / "target.h5")->finished(0), 1U);
}

TEST_F(ResultFile, ASecondInstructionSetIsRecordedWithAWarning) {
  const ToyCampaign campaign({10});
  run(campaign, {.path = file, .simd_target = "AVX3"}, 4);
  EXPECT_EQ(recorded_simd_target(file), "AVX3");
  const OutputFile output(campaign.description(), {.path = file, .simd_target = "AVX2"});
  EXPECT_EQ(output.pending().size(), 6U);
  EXPECT_NE(output.warnings().at(0).find("AVX3,AVX2"), std::string::npos);
  EXPECT_EQ(recorded_simd_target(file), "AVX2");
}

TEST_F(ResultFile, MergedShardsEqualOneRun) {
  for (const ToyCampaign& campaign : {ToyCampaign({20000, 1, 7}), ToyCampaign({7500}, 1, 999, 9)}) {
    const std::vector inputs{shard(campaign, {2, 3}), shard(campaign, {0, 3}),
                             shard(campaign, {1, 3})};
    const MergeOutcome outcome = merge_results({.inputs = inputs, .out = file, .overwrite = true});
    EXPECT_EQ(outcome.finished, outcome.jobs);
    EXPECT_TRUE(outcome.gaps.empty());
    EXPECT_EQ(stored_rows(*open_records(file)), true_rows(campaign));
    for (const fs::path& input : inputs) fs::remove(input);
  }
}

TEST_F(ResultFile, MergeNamesTheGapsAndTheCampaignFillsThem) {
  const ToyCampaign campaign({9});
  const std::vector inputs{shard(campaign, {0, 3}), shard(campaign, {2, 3}, 2)};
  EXPECT_EQ(merge_results({.inputs = inputs, .out = file}).gaps,
            (std::vector<std::string>{"missing shard 1/3",
                                      inputs[1].string() + " has finished 2 of its 3 jobs",
                                      "missing realizations 1, 4, 7 to 8"}));
  EXPECT_NO_THROW(merge_results({.inputs = inputs, .out = file}));
  EXPECT_EQ(run(campaign, {.path = file}), 4U);
  EXPECT_EQ(stored_rows(*open_records(file)), true_rows(campaign));
  expect_refusal([&] { merge_results({.inputs = inputs, .out = file}); }, "would not have");
}

TEST_F(ResultFile, KeptRowsMergedWithGapsCanBeMergedFurtherOrResumed) {
  const ToyCampaign campaign({4000}, 1, 999, 9);
  const fs::path part = folder / "part.h5";
  EXPECT_EQ(merge_results({.inputs = {shard(campaign, {1, 2})}, .out = part}).finished, 2000U);
  merge_results({.inputs = {part, shard(campaign, {0, 2})}, .out = file});
  EXPECT_EQ(stored_rows(*open_records(file)), true_rows(campaign));
  EXPECT_EQ(run(campaign, {.path = part}, 1500), 2000U);
  EXPECT_EQ(run(campaign, {.path = part}), 500U);
  EXPECT_EQ(stored_rows(*open_records(part)), true_rows(campaign));
  EXPECT_TRUE(ResultReader(part).audit().is_in_order());
}

TEST_F(ResultFile, MergeRefusesOverlapsAndOtherSettings) {
  const fs::path half = shard(ToyCampaign({12}), {0, 2});
  const auto merge_with = [&](const fs::path& other) {
    merge_results({.inputs = {half, other}, .out = file});
  };
  expect_refusal([&] { merge_with(half); }, "both are shard 0/2");
  expect_refusal([&] { merge_with(shard(ToyCampaign({12}), {1, 3})); }, "both hold realization 4");
  expect_refusal([&] { merge_with(shard(ToyCampaign({12}, 2), {1, 2})); }, "--seed");
  expect_refusal([&] { merge_results({.inputs = {half}, .out = half}); }, "one of the files");
  EXPECT_FALSE(fs::exists(file));
}

TEST_F(ResultFile, ALockFromAnotherNodeHoldsOnlyWhileItsHolderShowsLife) {
  using std::chrono::milliseconds;
  const auto write_beat = [&](int beat) {
    std::ofstream(FileLock::path_for(file), std::ios::in | std::ios::app)
        << (beat == 0 ? "process 7 on node9\n" : "1");
  };
  write_beat(0);
  std::atomic<bool> lives = true;
  std::thread holder([&] {
    for (; lives; std::this_thread::sleep_for(milliseconds(5))) write_beat(1);
  });
  expect_refusal([&] { const FileLock lock(file, {.heartbeat = milliseconds(20)}); }, "node9");
  lives = false;
  holder.join();
  {
    const LockTimes brief{milliseconds(10), milliseconds(20), milliseconds(50)};
    const FileLock lock(file, brief);
    expect_refusal([&] { const FileLock second(file, brief); }, "another run");
  }
  EXPECT_TRUE(fs::is_empty(folder));
}

}  // namespace
}  // namespace cwswarm
