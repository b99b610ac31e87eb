"""Queries that are repeated for each of very many classes of nodes.

As masks, each class would have its own graphs, tables and terms, and each term would be multiplied
into every query. Here a shape is planned once, and each pair of nodes feeds only the queries of its
own two classes. Two kinds of shape allow that: any that lies `within` one class, and a single pair
`between` any two. Each kind is a `part`, and `sums` puts the parts together.
"""
