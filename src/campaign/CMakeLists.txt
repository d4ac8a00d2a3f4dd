cwswarm_module(campaign USES search)
