// Searches and campaigns.
#include "analysis/search_result.hpp"
#include "call.hpp"
#include "campaign/fields.hpp"
#include "keywords.hpp"
#include "topics.hpp"

namespace cwswarm::python {
namespace {

Task task_of(const std::string& command, const Keywords& keywords, RunControl& control) {
  Task task = task_named(command);
  assign(task_keywords(task, control), keywords);
  return task;
}

SearchResult search_data(const Analysis& analysis, const Keywords& keywords, bool keep_sky_map,
                         const std::string& typed, nb::handle listener) {
  Call call(listener);
  call.control.command = typed;
  auto settings = std::get<CandidateSettings>(task_of("search", keywords, call.control));
  settings.keep_sky_map = keep_sky_map;
  return in_library([&] { return analysis.search(settings, call.control); });
}

/// `locations` holds a right ascension and a declination in each row.
Table run_campaign(const Analysis& analysis, const std::string& command, const Keywords& keywords,
                   const std::optional<GivenArray>& locations, const std::string& typed,
                   nb::handle listener) {
  Call call(listener);
  call.control.command = typed;
  Task task = task_of(command, keywords, call.control);
  if (locations) {
    std::vector<SkyPosition> positions;
    for (std::size_t i = 0; i + 1 < locations->size(); i += 2) {
      positions.push_back({locations->data()[i], locations->data()[i + 1]});
    }
    std::visit(
        [&](auto& own) {
          if constexpr (requires { own.locations; }) own.locations = Locations(positions);
        },
        task);
  }
  return in_library([&] { return analysis.run(task, call.control); });
}

/// The numbers of each statistic's maximum. The whole JSON takes a fifth as long as a search.
nb::dict maxima_of(const SearchResult& result) {
  const SearchResult::Content& content = result.content();
  const Study& study = content.plan.study;
  nb::dict maxima;
  for (std::size_t i = 0; i < study.statistics.size(); ++i) {
    nb::dict numbers;
    for (const Field<Candidate>& field :
         observed_fields(study.statistics[i], study.search, content.model().array.pulsars.size())) {
      if (field.width > 0) continue;
      numbers[nb::cast(field.name)] = field.read(result.results()[i].best).front();
    }
    maxima[result.results()[i].statistic.c_str()] = numbers;
  }
  return maxima;
}

}  // namespace

void bind_analysis(nb::module_& core) {
  nb::class_<SearchResult>(core, "SearchResult")
      .def("maxima", maxima_of)
      .def("was_stopped", &SearchResult::was_stopped)
      .def("summary",
           [](const SearchResult& result) {
             const Summary summary = in_library([&] { return result.summary(); });
             return std::pair(summary.text, summary.json);
           })
      .def("table",
           [](const SearchResult& result) { return in_library([&] { return result.table(); }); });

  nb::class_<Analysis>(core, "Analysis")
      .def("__init__",
           [](Analysis* analysis, const DataSet& data, const Keywords& keywords) {
             ModelSettings model;
             assign(model_options(model), keywords);
             new (analysis) Analysis(in_library([&] { return Analysis(data, model); }));
           })
      .def("description", [](const Analysis& analysis) { return analysis.content().model.summary; })
      .def("search", search_data)
      .def("run", run_campaign, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
}

}  // namespace cwswarm::python
