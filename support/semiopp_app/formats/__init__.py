"""Instances and solutions in files and tables; docs/files.md describes the formats."""
