#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/records.hpp"
#include "cwswarm/table.hpp"
#include "figures/figure.hpp"

// What a campaign's finished rows say, in words, as JSON and in figures.
namespace cwswarm {

struct Document;

/// `file` names the rows in the heading and in messages. Throws InputError.
Document summarise(const Records& records, const std::filesystem::path& file,
                   const ReportSettings& settings = {});

/// Every figure that the rows allow. Throws InputError if there is none.
std::vector<Figure> figures_of(const Records& records, const std::filesystem::path& file);

}  // namespace cwswarm
