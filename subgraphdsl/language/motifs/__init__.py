"""Motifs: their patterns, names, censuses and conditions."""
