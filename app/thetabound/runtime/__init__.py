"""The clock, cancellation, cores, compiled kernels and child processes."""
