"""The files of other programs: samSim, WSPMetrics, and simulation output."""
