cwswarm_module(analysis USES data report LIBRARIES nlohmann_json::nlohmann_json)
cwswarm_optimise_lightly(cwswarm_analysis)
