cwswarm_module(data USES noise_fit settings run LIBRARIES nlohmann_json::nlohmann_json)
cwswarm_optimise_lightly(cwswarm_data)
