"""The pairs: their direction, which are possible or measured, their tries and covariates."""
