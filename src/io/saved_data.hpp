#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <string_view>

#include "model/data_set.hpp"

// A whole data set as bytes: the measurements, the stated noise and the design matrices. The noise
// models are built again from it, so a new noise term needs nothing here.
namespace cwswarm {

inline constexpr std::string_view saved_data_mark =
    "\x89"
    "cwswarm data set\n";

/// For pulsars without their noise models: see remove_noise_model.
void write_saved_data(std::ostream& out, const TimingData& data);

// These throw InputError for bytes that are damaged, cut short or of a later version.

/// The design matrices stay in the file until they are needed.
TimingData read_saved_data(const std::filesystem::path& path);

TimingData parse_saved_data(std::string_view bytes, const std::string& origin);

}  // namespace cwswarm
