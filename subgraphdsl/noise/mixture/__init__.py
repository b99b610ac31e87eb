"""The general noise model: rates that vary, and pairs that are unmeasured or impossible.

`strata` sorts the pairs, `reports` lists their outcomes, and `design` lays out the parameters.
`likelihood` and `search` fit them, `evidence` asks which the data determine, `tables` computes
the scores, and `checks` tests the model. `fit` joins these steps.
"""
