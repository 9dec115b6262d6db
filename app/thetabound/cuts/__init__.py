"""Separation of violated cuts, and the cutting-plane loop. They serve graphs and StQPs alike."""
