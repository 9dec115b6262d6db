"""The searches for violated cuts, and the rounds that add them. They serve graphs and StQPs alike."""
