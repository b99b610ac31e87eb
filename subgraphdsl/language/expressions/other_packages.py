"""What to write here for the names that ergm, igraph and networkx use. These are never accepted."""

from subgraphdsl.core.arguments import option

_EQUIVALENTS = {
    "edge": "density edge_density",
    "count(edge)": "ecount gsize number_of_edges",
    "n_nodes": "vcount gorder number_of_nodes",
    "mean_degree": "meandeg average_degree",
    "count(triangle)": "triangles",
    "transitivity": "transitivity_undirected global_clustering",
    "average_clustering, with nodes of degree 0 or 1 as 0": "transitivity_avglocal_undirected",
    "bipartite_clustering": "robins_alexander robins_alexander_clustering",
    "count(path(2))": "twopath m2star",
    "count(edges(i<->j))": "mutual",
    "count(edges(i->j, !j->i))": "asymmetric",
    "count(edges(i->j, j->k, i->k))": "ttriple ttriad",
    "count(cycle(3))": "ctriple ctriad",
    "count(triad(300))": "simmelian",
    "count(triad(210))": "nearsimmelian",
    "count(outstar(k))": "ostar",
    "count(instar(k))": "istar",
    'count(edges(i-j, i-k | i.side == "row")), with a link for each spoke': "b1star",
    'count(edges(i-j, i-k | i.side == "column")), with a link for each spoke': "b2star",
    "count(census(3, all))": "triadcensus triad_census triadic_census",
    "count(census(2, all))": "dyad_census",
    "count(census(k))": "motifs motifs_randesu",
    "reciprocity": "overall_reciprocity",
    "assortativity": "assortativity_degree degree_assortativity_coefficient degcor "
    "degree_pearson_correlation_coefficient",
    "assortativity(attribute)": "assortativity_nominal attribute_assortativity_coefficient",
    "nodefactor(attribute)": "b1factor b2factor",
    'count(edges(i->j | i.x == "a")), with a term for each value': "nodeofactor",
    'count(edges(i->j | j.x == "a")), with a term for each value': "nodeifactor",
    "degree(0:k)": "degree_histogram",
    "degree(0:k) / n_nodes": "degree_distribution",
    "indegree(k)": "idegree",
    "outdegree(k)": "odegree",
    'degree(k, side == "row")': "b1degree",
    'degree(k, side == "column")': "b2degree",
    "I(n_nodes - degree(0) - degree(1))": "concurrent",
    "isolates": "number_of_isolates",
    "esp(k)": "desp",
    "gwesp(decay)": "dgwesp",
    "gwesp(0)": "transitiveties",
    "path_length": "average_path_length average_shortest_path_length mean_distance",
    "efficiency": "global_efficiency",
    "rewired(M)": "rewire double_edge_swap keeping_degseq",
}
_BY_NODE = {
    "local_clustering": "local_clustering transitivity_local_undirected",
    "count(triangle)": "count_triangles",
    "degree": "sociality b1sociality b2sociality",
    "indegree": "in_degree receiver",
    "outdegree": "out_degree sender",
    "orbits(4)": "orbits",
}
_NOT_OFFERED = (
    "absdiff absdiffcat altkstar balance cyclicalties degcrossprod degrange degree1 diff dsp "
    "dyadcov edgecov gwb1degree gwb2degree gwb1dsp gwb2dsp gwdegree gwdsp gwidegree gwnsp "
    "gwodegree hamming intransitive isolatededges localtriangle nodecov nodeicov "
    "nodemain nodeocov nsp offset simmelianties threetrail transitive tripercent "
    "assortativity_numeric numeric_assortativity_coefficient authority_score betweenness "
    "betweenness_centrality clique_number closeness closeness_centrality components "
    "connected_components constraint core_number coreness count_components degree_centrality "
    "diameter eccentricity edge_betweenness edge_connectivity eigen_centrality "
    "eigenvector_centrality girth harmonic_centrality hub_score katz_centrality knn "
    "local_efficiency max_degree maxdegree node_connectivity number_connected_components page_rank "
    "pagerank radius rich_club_coefficient sigma omega square_clustering strength wiener_index"
)

ADVICE = {
    **{
        name: f"Its equivalent here is {ours}."
        for ours, names in _EQUIVALENTS.items()
        for name in names.split()
    },
    **{
        name: f"It has a value for each node: ask {option('by_node')} for {ours}."
        for ours, names in _BY_NODE.items()
        for name in names.split()
    },
    **dict.fromkeys(
        _NOT_OFFERED.split(),
        "It is not offered. In Python, any function of a network can be a term: give it a name "
        "with functions=.",
    ),
    "clustering": "Write transitivity for the global coefficient, or average_clustering for the "
    "mean of the local ones.",
}
