"""Durable jobs: queue, workers and storage."""
