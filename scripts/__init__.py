"""What make.py needs. These modules run before anything is installed, on Python 3.8 or later."""
