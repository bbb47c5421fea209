"""A monitor in memory: the charts that follow from its rows."""
