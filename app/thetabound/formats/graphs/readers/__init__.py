"""One file for each graph format. Each has `detect(source)` and `read(source)`."""
