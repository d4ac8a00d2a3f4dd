cwswarm_module(figures USES summary LIBRARIES nlohmann_json::nlohmann_json)
cwswarm_optimise_lightly(cwswarm_figures)
