#include "run_options.hpp"

#include <fmt/core.h>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

OptionGroup run_options(const std::string& out_help) {
  OptionGroup group{
      "Output and resources",
      {{.name = "out", .type = OptionType::output_path, .value_name = "FILE.h5", .help = out_help},
       {.name = "overwrite",
        .help = "Replace --out, unless it holds an unfinished run of this very campaign."},
       {.name = "threads",
        .type = OptionType::count,
        .value_name = "N",
        .help = "OpenMP threads in each rank. They never change a result.",
        .fallback = "1",
        .min = 1,
        .max = 1024},
       {.name = "max-time",
        .type = OptionType::duration,
        .value_name = "TIME",
        .help = "Stop running jobs this long after the start, with exit status 75.",
        .min = 0,
        .min_excluded = true},
       {.name = "simd",
        .type = OptionType::text,
        .value_name = "NAME",
        .help = "The instruction set, such as AVX2. By default that of the file being resumed, or "
                "the best that every rank has."},
       {.name = "quiet", .help = "Show no progress."}}};
  // None of these is part of what a result file must record to be made again.
  for (Option& option : group.options) option.in_config = false;
  return group;
}

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  if (slash != std::string::npos) {
    const std::uint64_t index = parse_count(text.substr(0, slash), "--shard");
    const std::uint64_t count = parse_count(text.substr(slash + 1), "--shard");
    if (count >= 1 && count <= INT32_MAX && index <= count) return {index % count, count};
  }
  throw InputError(fmt::format(
      "--shard is {}; write I/N for one of N shards, numbered from 0 to N-1 or from 1 to N",
      in_quotes(text)));
}

Setting parse_hint(const std::string& text) {
  constexpr std::size_t longest_key = 35;  // Open MPI's limits
  constexpr std::size_t longest_value = 255;
  const std::size_t equals = text.find('=');
  const std::size_t value_size = text.size() - equals - 1;
  if (equals == 0 || equals > longest_key || value_size == 0 || value_size > longest_value) {
    throw InputError(
        fmt::format("--io-hint is {}; write KEY=VALUE, of at most {} and {} characters",
                    in_quotes(text), longest_key, longest_value));
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

std::vector<Setting> read_io_hints(const Options& options) {
  std::vector<Setting> hints;
  // Open MPI before version 5 has names of its own for the standard hints.
  if (options.given("stripe-count")) {
    const std::string count = std::to_string(options.count("stripe-count"));
    hints.insert(hints.end(), {{"striping_factor", count}, {"stripe_width", count}});
  }
  if (options.given("stripe-size")) {
    const std::string bytes = std::to_string(options.count("stripe-size") << 20U);
    hints.insert(hints.end(), {{"striping_unit", bytes}, {"stripe_size", bytes}});
  }
  if (options.given("io-hint")) {
    for (const std::string& text : options.texts("io-hint")) hints.push_back(parse_hint(text));
  }
  return hints;
}

}  // namespace

OptionGroup campaign_run_options() {
  OptionGroup group =
      run_options("The result file. If it exists, its campaign is resumed or extended.");
  group.options.insert(
      group.options.end(),
      {{.name = "shard",
        .type = OptionType::text,
        .value_name = "I/N",
        .help = "Run one of N parts, for `merge` to join. Number them from 0 or from 1.",
        .in_config = false},
       {.name = "stripe-count",
        .type = OptionType::count,
        .value_name = "N",
        .help = "On Lustre, spread a new result file over this many storage targets.",
        .min = 1,
        .max = 2000,
        .in_config = false},
       {.name = "stripe-size",
        .type = OptionType::count,
        .value_name = "MIB",
        .help = "On Lustre, the size of a new result file's stripes in MiB.",
        .min = 1,
        .max = 1024,
        .in_config = false},
       {.name = "io-hint",
        .type = OptionType::text,
        .value_name = "KEY=VALUE",
        .help = "Hints for MPI-IO.",
        .arity = Arity::words,
        .in_config = false}});
  return group;
}

OptionGroup search_run_options() {
  return run_options("Keep the candidate, its checks and any calibration in this file.");
}

RunSettings read_run_settings(const Options& options) {
  RunSettings settings{.overwrite = options.flag("overwrite"),
                       .max_time_s = options.optional_number("max-time"),
                       .io_hints = read_io_hints(options),
                       .threads = static_cast<int>(options.count("threads")),
                       .quiet = options.flag("quiet")};
  if (options.given("out")) settings.out = options.text("out");
  if (options.given("simd")) settings.simd = options.text("simd");
  if (options.given("shard")) settings.shard = parse_shard(options.text("shard"));
  const bool is_campaign = options.declares("shard");
  if (is_campaign && settings.out.empty() && !options.flag("check")) {
    throw InputError("--out is missing: name the result file, as in --out results.h5");
  }
  return settings;
}

}  // namespace cwswarm
