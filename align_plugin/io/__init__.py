"""Bytes in and out: compression, encodings, and outputs that are whole or absent."""
