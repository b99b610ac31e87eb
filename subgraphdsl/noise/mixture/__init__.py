"""The noise model of `pooled` and `robust`: in each stratum, a mixture of edges and non-edges.

Equal rates are its case of one stratum. A fit takes these steps, which `fit` joins:

1. `design` lays out the parameters, and `likelihood` and `search` find their maximum.
2. `identifiability` asks which of them the data determine.
3. `model` is the mixture at those values. From it come `influence`, how each pair moves the
   parameters, `table`, the scores and their moments, and `histograms`, for the diagnostics.
4. `intervals` and `notes` describe the rates.
"""
