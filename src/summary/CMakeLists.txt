cwswarm_module(summary USES campaign LIBRARIES Boost::headers nlohmann_json::nlohmann_json)
