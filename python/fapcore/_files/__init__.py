"""Bytes and text: opening, decoding and naming files, and replacing them atomically."""
