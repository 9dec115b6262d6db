"""From bytes to text, rows, numbers and arrays, with no knowledge of what they stand for."""
