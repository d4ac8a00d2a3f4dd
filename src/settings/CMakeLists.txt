cwswarm_module(settings USES campaign io)
cwswarm_optimise_lightly(cwswarm_settings)
