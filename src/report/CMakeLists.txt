cwswarm_module(report USES figures LIBRARIES Boost::headers nlohmann_json::nlohmann_json)
cwswarm_optimise_lightly(cwswarm_report)
