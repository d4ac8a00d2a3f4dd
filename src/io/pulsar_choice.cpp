#include "io/pulsar_choice.hpp"

#include <fmt/core.h>

#include "core/messages.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/text.hpp"

namespace cwswarm {
namespace {

/// A pulsar's other name counts only if none has the name itself, so that one of two files of the
/// same pulsar can be left out.
std::vector<std::size_t> pulsars_called(const std::vector<Pulsar>& pulsars, const std::string& name,
                                        std::string_view option) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> other;
  std::vector<std::string> names;
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    if (name_key(pulsars[j].name) == name_key(name)) exact.push_back(j);
    if (is_other_name(name, pulsars[j])) other.push_back(j);
    names.push_back(pulsars[j].name);
  }
  if (exact.empty() && other.empty()) {
    throw InputError(fmt::format("{} names {}, which is not among the pulsars: {}", option,
                                 in_quotes(name), listed(names, 100)));
  }
  return exact.empty() ? other : exact;
}

}  // namespace

std::vector<std::size_t> chosen_pulsars(const std::vector<Pulsar>& pulsars,
                                        const PulsarChoice& choice) {
  std::vector<bool> kept(pulsars.size(), choice.only.empty());
  for (const std::string& name : choice.only) {
    for (const std::size_t j : pulsars_called(pulsars, name, "`pulsars`"_msg)) kept[j] = true;
  }
  for (const std::string& name : choice.excluded) {
    for (const std::size_t j : pulsars_called(pulsars, name, "`exclude`"_msg)) kept[j] = false;
  }
  std::vector<std::size_t> chosen;
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    if (kept[j]) chosen.push_back(j);
  }
  return chosen;
}

}  // namespace cwswarm
