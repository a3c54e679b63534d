"""Running many trials: on all cores or on a cluster, with each result stored."""
