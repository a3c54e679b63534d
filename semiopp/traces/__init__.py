"""From mobility traces to each user's routes."""
