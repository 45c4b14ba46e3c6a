"""Questions that take more than one simulation, or a closer look at one."""
