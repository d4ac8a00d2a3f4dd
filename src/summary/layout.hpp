#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/records.hpp"
#include "cwswarm/candidate.hpp"
#include "model/pulsar.hpp"
#include "statistics/statistic.hpp"

// What a campaign says about itself. The paths are those of campaign/dataset_names.hpp.
namespace cwswarm {

/// Empty if there is no such dataset.
std::span<const double> fixed_numbers(const Records& records, std::string_view path);
std::span<const std::string> fixed_texts(const Records& records, std::string_view path);

/// not_known if there is no such dataset or element.
double fixed_number(const Records& records, std::string_view path, std::uint64_t index = 0);

bool has_column(const Records& records, std::string_view path);

std::uint64_t case_count(const Records& records);

/// Those that the campaign maximised, in the order of Statistic::all().
std::vector<Statistic> statistics_in(const Records& records);
std::vector<Statistic> positioned_statistics_in(const Records& records);

std::vector<Pulsar> pulsars_in(const Records& records);

/// The position of a case's source. NaN if it is drawn anew for each job.
SkyPosition case_position(const Records& records, std::uint64_t case_index);

/// "S/N 8, chirp mass 1e+09 Msun": the strength of a case's source.
std::string case_label(const Records& records, std::uint64_t case_index);

}  // namespace cwswarm
