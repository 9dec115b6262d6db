"""What the database holds, on SQLite and on Postgres."""
