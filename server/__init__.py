"""Flask's side of the dashboard: cache, jobs, uploads, access and JSON routes."""
