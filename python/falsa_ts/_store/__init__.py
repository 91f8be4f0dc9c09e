"""Writes tables to a folder or an object store, part by part. falsa makes every byte, and judges what is there."""
