cwswarm_module(campaign USES rare_events)
