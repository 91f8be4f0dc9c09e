"""Writes tables to a folder or an object store. Start reading at job.py."""
