"""Workers, and the processes in which they solve."""
