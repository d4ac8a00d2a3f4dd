#include <array>

#include "settings/options.hpp"

namespace cwswarm {

std::string command_of(const Task& task) {
  constexpr std::array<const char*, std::variant_size_v<Task>> names{
      "search", "calibrate", "localize", "roc", "survey", "limit", "posterior"};
  return names.at(task.index());
}

SearchSettings& search_of(Task& task) {
  return std::visit([](auto& own) -> SearchSettings& { return own.search; }, task);
}

bool takes_data_sets(const Task& task) {
  return std::holds_alternative<CandidateSettings>(task) ||
         std::holds_alternative<PosteriorSettings>(task);
}

}  // namespace cwswarm
