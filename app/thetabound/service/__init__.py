"""The service: its HTTP routes and page, its durable jobs, and their storage."""
