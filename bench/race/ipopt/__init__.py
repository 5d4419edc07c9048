"""IPOPT, through CasADi, on any problem that is typed as equations and has no obstacles."""
