// The header is YAML in comments. Its list `datatype` has one mapping for each column, either as
// "- {name: ra, unit: deg}", which may run over several lines, or with a key on each line.
#include "io/text/ecsv.hpp"

#include "core/units.hpp"
#include "io/limits.hpp"

namespace cwswarm {
namespace {

using EcsvFields = std::vector<std::string>;

/// The "key: value" parts of "{...}", which commas separate outside quotes and inner brackets.
EcsvFields flow_fields(std::string_view mapping) {
  EcsvFields fields(1);
  int depth = 0;
  char quote = 0;
  char previous = 0;
  for (const char c : mapping.substr(1)) {
    if (quote != 0) {
      if (c == quote && (quote == '\'' || previous != '\\')) quote = 0;
    } else if ((c == '\'' || c == '"') && (previous == ':' || previous == c)) {
      quote = c;
    } else if (c == '{' || c == '[') {
      ++depth;
    } else if ((c == '}' || c == ']') && --depth < 0) {
      break;
    }
    if (c == ',' && depth == 0 && quote == 0) {
      fields.emplace_back();
    } else {
      fields.back() += c;
    }
    if (c != ' ') previous = c;
  }
  return fields;
}

std::string ecsv_value(const EcsvFields& fields, std::string_view key) {
  for (const std::string& field : fields) {
    if (!trimmed(field).starts_with(key)) continue;
    const std::string_view value = trimmed(trimmed(field).substr(key.size()));
    const bool quoted =
        value.size() > 1 && value.find_first_of("'\"") == 0 && value.back() == value.front();
    return std::string(quoted ? value.substr(1, value.size() - 2) : value);
  }
  return {};
}

/// For each column its lines. Those that are indented further than its keys join the one before.
std::vector<EcsvFields> ecsv_columns(const Text& text) {
  std::vector<EcsvFields> columns;
  bool is_ecsv = false;
  bool in_list = false;
  std::size_t dash = 0;
  for (const std::string& whole : text.lines) {
    const std::string_view comment = trimmed(whole);
    if (!comment.starts_with('#') || comment.starts_with("##")) continue;
    const std::string_view content = trimmed(comment.substr(1));
    const std::size_t indent = comment.size() - content.size();
    if (content.empty()) continue;
    if (!in_list) {
      is_ecsv = is_ecsv || content.starts_with("%ECSV");
      in_list = is_ecsv && content == "datatype:";
    } else if (content.starts_with("- ") && (columns.empty() || indent == dash)) {
      if (columns.size() == limits::columns) break;
      dash = indent;
      columns.push_back({std::string(trimmed(content.substr(2)))});
    } else if (columns.empty() || indent <= dash) {
      break;
    } else if (indent == dash + 2 && !columns.back().front().starts_with('{')) {
      columns.back().emplace_back(content);
    } else {
      columns.back().back().append(" ").append(content);
    }
  }
  return columns;
}

}  // namespace

std::vector<std::pair<std::string, std::string>> ecsv_units(const Text& text) {
  std::vector<std::pair<std::string, std::string>> units;
  for (const EcsvFields& lines : ecsv_columns(text)) {
    const EcsvFields fields = lines.front().starts_with('{') ? flow_fields(lines.front()) : lines;
    std::string unit = ecsv_value(fields, "unit:");
    if (!unit.empty()) units.emplace_back(ecsv_value(fields, "name:"), std::move(unit));
  }
  return units;
}

}  // namespace cwswarm
