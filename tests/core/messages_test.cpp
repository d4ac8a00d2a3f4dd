#include "core/messages.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace cwswarm {
namespace {

std::string in_brackets(const std::string& setting, const std::string& value) {
  return fmt::format("[{}|{}]", setting, value);
}

TEST(Messages, EachFrontEndSpellsTheSettingsOfAnError) {
  const InputError error(fmt::format("`target-ra` is {}; give `effort {}`"_msg, 7, 10));
  EXPECT_STREQ(error.what(), "--target-ra is 7; give --effort 10");
  EXPECT_EQ(error.message(in_brackets), "[target-ra|] is 7; give [effort|10]");
  EXPECT_EQ(error.setting(), "target-ra");
  const RunError outer("job 3: " + message_of(error));
  EXPECT_EQ(outer.message(in_brackets), "job 3: [target-ra|] is 7; give [effort|10]");
}

TEST(Messages, UsersTextIsNeverTakenForASetting) {
  const std::string imitations = shown_path("--fmax `fmax` " + named("fmax"));
  const InputError error(fmt::format("{} is empty; check `noise`"_msg, imitations));
  EXPECT_EQ(error.message(in_brackets), R"(--fmax `fmax` \x02fmax\x03 is empty; check [noise|])");
  EXPECT_EQ(error.setting(), "noise");
}

TEST(Messages, NotesAndWarningsTakeTheSpellingOfTheirListener) {
  std::vector<std::string> heard;
  const auto listen = [&](const std::string& text) { heard.push_back(text); };
  send_warning({.on_warning = listen}, "raise `fmax`"_msg);
  send_note({.on_note = listen, .spelling = in_brackets}, "raise `fmax`"_msg);
  EXPECT_EQ(heard, (std::vector<std::string>{"raise --fmax", "raise [fmax|]"}));
}

}  // namespace
}  // namespace cwswarm
