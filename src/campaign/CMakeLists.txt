cwswarm_module(campaign USES inference)
