"""The solver for networks with devices, valves that shut, or several flow laws."""
