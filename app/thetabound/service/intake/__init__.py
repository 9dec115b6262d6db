"""From the bytes of a POST to a checked request. Inputs are read in child processes, under limits."""
