"""What `Run` needs to show figures and tables in a notebook, and to save them."""
