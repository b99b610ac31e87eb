"""Statistics that are no motif: add noise to a cleaned network, and extrapolate back to none.

This is the misclassification SIMEX of Küchenhoff, Mwalili and Lesaffre (2006).
"""
