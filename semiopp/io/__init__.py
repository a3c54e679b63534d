"""Support: every reader and writer of files. A reader of the paper can ignore this folder."""
