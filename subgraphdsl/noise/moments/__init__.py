"""The estimator of Chang, Kolaczyk and Yao."""
