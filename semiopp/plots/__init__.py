"""Figures in one style: maps of instances and traces, and curves of results."""
