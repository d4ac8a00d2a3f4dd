#pragma once

#include <vector>

#include "tasks/planning/plan.hpp"
#include "tasks/results/sections.hpp"

// What the folder of each command provides: its own options, the plan of its jobs, and the report
// and the figures of its finished rows.
namespace cwswarm {

OptionGroups own_options(CandidateSettings& task);
void plan_jobs(const CandidateSettings& task, const ModelSettings& model, Planning& planning);
void report_search(Report& report);
std::vector<Figure> search_figures(const Records& records);

OptionGroups own_options(CalibrateSettings& task);
void plan_jobs(const CalibrateSettings& task, const ModelSettings& model, Planning& planning);
void report_calibration(Report& report);
std::vector<Figure> calibration_figures(const Records& records);

OptionGroups own_options(LocalizeSettings& task);
void plan_jobs(const LocalizeSettings& task, const ModelSettings& model, Planning& planning);
void report_localisation(Report& report);
std::vector<Figure> localisation_figures(const Records& records);

OptionGroups own_options(RocSettings& task);
void plan_jobs(const RocSettings& task, const ModelSettings& model, Planning& planning);
void report_roc(Report& report);
std::vector<Figure> roc_figures(const Records& records);

OptionGroups own_options(SurveySettings& task);
void plan_jobs(const SurveySettings& task, const ModelSettings& model, Planning& planning);
void report_survey(Report& report);
std::vector<Figure> survey_figures(const Records& records);

OptionGroups own_options(LimitSettings& task);
void plan_jobs(const LimitSettings& task, const ModelSettings& model, Planning& planning);
void report_limit(Report& report);
std::vector<Figure> limit_figures(const Records& records);

OptionGroups own_options(PosteriorSettings& task);
void plan_jobs(const PosteriorSettings& task, const ModelSettings& model, Planning& planning);
void report_posterior(Report& report);
std::vector<Figure> posterior_figures(const Records& records);

}  // namespace cwswarm
