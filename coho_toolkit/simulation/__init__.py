"""Compiled kernels and their shared parts.

A kernel advances LANES trials side by side, and each innermost loop runs over those trials, so that the compiler
turns it into vector instructions. Every trial goes through the same instructions, however the work is split.
"""
