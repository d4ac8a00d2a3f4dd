#pragma once

#include <string>

#include "cwswarm/analysis.hpp"
#include "report/document.hpp"

// Each kind of result as the front ends show it.
namespace cwswarm {

/// What `command` would do.
Document document_of(const Outline& outline, const std::string& command);

Document document_of(const Table& table, ReportSettings settings = {});

/// `sky_map_figure` is named in the text as the place where the map was drawn.
Document document_of(const SearchResult& result, const std::string& sky_map_figure = "");

/// The source's parameters.
Document document_of(const Simulation& simulation, const RunControl& control);

// A table with its rows, for another process of the same version.
std::string table_bytes(const Table& table);
Table table_from_bytes(std::string_view bytes);

}  // namespace cwswarm
