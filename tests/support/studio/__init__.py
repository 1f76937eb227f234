"""Shots, batches and processes, for the tests of the command line."""
