"""Compiled code on SI floats and arrays. Nothing here knows about units or datasets."""
