"""Problem → plan → result. This is the only code that puts bounds in sequence."""
