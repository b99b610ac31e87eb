"""What the formats' own documents allow, beyond a flat list of nodes and edges."""

import io
import re
import zipfile

import networkx as nx
import pytest

from subgraphdsl import read_networks
from subgraphdsl.io.formats.registry import FORMATS
from tests.io.cases import edges, mentions, read, refused, save_workbook
from tests.io.test_graph_files import AB, BC, E01, E12, PAJEK, gexf, gml, graphml, values

PUPILS = '<node id="a" %s/><node id="b" %s/>'
LINKS = f"<edges>{AB}/>{BC}/></edges>"
GROUPED = {
    "pid": '<gexf><graph><nodes><node id="g" label="4B"/>'
    + PUPILS % ('pid="g"', 'pid="g"')
    + f'<node id="c"/></nodes>{LINKS}</graph></gexf>',
    "nested, with an edge inside": '<gexf><graph><nodes><node id="g" label="4B"><nodes>'
    + PUPILS % ("", "")
    + f'</nodes><edges>{AB}/></edges></node><node id="c"/></nodes>'
    + f"<edges>{BC}/></edges></graph></gexf>",
    "yEd": 'graph [ node [ id 7 LabelGraphics [ text "4B" ] isGroup 1 ] '
    'node [ id 0 LabelGraphics [ text "a" ] gid 7 ] node [ id 1 label "b" gid 7 ] '
    'node [ id 2 label "" LabelGraphics [ text "c" ] ] '
    "edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]",
}


@pytest.mark.parametrize("case", GROUPED)
def test_a_group_is_an_attribute(case):
    result = read(GROUPED[case])
    assert (edges(result), result.doubts) == ("a-b b-c", ())
    assert values(result, "group") == {"a": "4B", "b": "4B", "c": None}
    assert read(GROUPED[case], exclude="none").n_nodes == 4


def test_a_group_with_edges_stays_a_node():
    text = GROUPED["pid"].replace("</edges>", '<edge source="g" target="c"/></edges>')
    assert edges(read(text)) == "a-b b-c c-g"
    assert mentions(read(text).doubts, "group other nodes, but have edges")
    assert not read(text, exclude="none").doubts
    assert edges(read(text, exclude="g")) == "a-b b-c"


def test_edges_inside_a_node_that_is_no_group():
    text = f'<gexf><graph><nodes><node id="a"><edges>{AB}/></edges></node><node id="b"/></nodes>'
    assert edges(read(text + "</graph></gexf>")) == "a-b"


def test_kinds_of_edge():
    text = gexf(f'{E01} kind="may"/>{E01} kind="june"/>{E12} kind="june"/>')
    assert mentions(read(text).doubts, 'replicate="kind"')
    result = read(text, replicate="kind")
    assert (result.names, edges(result, 0), edges(result, 1)) == (("june", "may"), "a-b b-c", "a-b")
    assert not read(text, replicate="none").doubts
    assert read(gexf(f'{E01} kind="may"/>{E12}/>'), replicate="kind").names == ("may", "unnamed")


@pytest.mark.parametrize(("key", "title"), [("weight", "Weight"), ("0", "weight"), ("0", "Weight")])
def test_dynamic_weights(key, title):
    def edge(start, *weights, since=0):
        timed = enumerate(weights, since)
        spans = (f'<attvalue for="{key}" value="{w}" timestamp="{t}"/>' for t, w in timed)
        return f'{start} weight="1.0"><attvalues>{"".join(spans)}</attvalues></edge>'

    attribute = f'<attribute id="{key}" title="{title}" type="float"/>'
    declared = f'<attributes class="edge" mode="dynamic">{attribute}</attributes>'
    steady = read(gexf(edge(E01, 5, 5) + edge(E12, 2, 2), declared=declared), threshold=3)
    assert (edges(steady), steady.doubts) == ("a-b", ())
    apart = gexf(edge(E01, 1) + edge(E12, 1, since=9), declared=declared)
    assert mentions(read(apart).doubts, "different time intervals")
    text = gexf(edge(E01, "NaN", 5, 2) + edge(E12, 2, 3, 1), declared=declared)
    assert edges(read(text, threshold=3)) == "a-b"
    assert mentions(read(text, threshold=3).doubts, "change over time")
    assert not read(text, threshold=3, replicate="none").doubts
    assert not read(text, weight="none").doubts
    with refused("change over time"):
        read(text, trials=9)


@pytest.mark.parametrize("write", [nx.write_gexf, nx.write_gml, nx.write_graphml])
def test_the_keys_of_a_multigraph_are_no_weights(write):
    write(nx.MultiGraph(["ab", "ab", "bc"]), file := io.BytesIO())
    result = read(file.getvalue())
    assert (edges(result), result.doubts) == ("a-b b-c", ())


def drawn(source, target):
    arrows = f'<data key="g"><Line><Arrows source="{source}" target="{target}"/></Line></data>'
    return graphml(f"{AB}>{arrows}</edge>", default='edgedefault="directed"')


def drawn_gml(arrows):
    return 'Creator "yFiles"\n' + gml(
        f"directed 1 edge [ source 0 target 1 graphics [ {arrows} ] ]"
    )


def test_lines_that_yed_saves_as_arcs():
    for text in drawn("none", "standard"), drawn_gml('targetArrow "standard"'):
        assert not read(text).doubts
    for text in drawn("none", "none"), drawn("delta", "delta"), drawn_gml('fill "#000000"'):
        assert mentions(read(text).doubts, "drawn with no arrow")
        assert (edges(cured := read(text, symmetrize="or")), cured.doubts) == ("a-b", ())


EDGE = "edge [ source 0 target 1 ]"
SKIPPED = {
    "<locator> in <graph>": graphml(f"{AB}/><locator/>"),
    "<edge> in <node>": graphml(f'<node id="c">{BC}/></node>{AB}/>'),
    "<Edge> in <graph>": graphml(f'{AB}/><Edge source="b" target="c"/>'),
    "count of 2 edges": graphml(f"{AB}/>", default='edgedefault="undirected" parse.edges="2"'),
    "direction 'yes'": graphml(f'{AB} directed="yes"/>'),
    "<edge> in <graph>": gexf(f"{E01}/>", declared=f"{E12}/>"),
    "<parents> in <node>": gexf(f"{E01}/>").replace('"a"/>', '"a"><parents/></node>'),
    "count of 3 edges": gexf(f"{E01}/>").replace("<edges>", '<edges count="3">'),
    "type 'arc'": gexf(f'{E01} type="arc"/>'),
    "'edge [...]' outside": gml(EDGE) + " edge [ source 1 target 2 ]",
    "'graph [...]' in 'node'": gml(EDGE).replace('"c"', '"c" graph [ ]'),
    "'weight [...]' in 'edge'": gml("edge [ source 0 target 1 weight [ may 0 ] ]"),
    "'Directed 1'": gml(f"Directed 1 {EDGE}"),
    "numbers after the weight": PAJEK + "*Edges\n1 2 1 3\n",
    "'recode 9'": "dl n=2 recode 9 labels: a b data: 0 1 1 0",
    "'diagonal no'": "dl n=2 diagonal=no labels: a b data: 0 1 1 0",
}


@pytest.mark.parametrize("part", SKIPPED)
def test_what_is_skipped_gets_a_warning(part):
    result = read(SKIPPED[part])
    assert edges(result) == "a-b"
    assert mentions(result.doubts, part)


@pytest.mark.parametrize("kind", ["Arcs", "Edges"])
def test_a_pajek_relation_without_lines(kind):
    days = ["mon", "tue", "wed"]
    headings = [f'*{kind} :{k + 1} "{day}"\n' for k, day in enumerate(days)]
    under = f"{headings[0]}1 2\n{headings[1]}{headings[2]}2 3\n"
    apart = "".join(headings).replace(kind, "Arcs") + f"*{kind}\n1: 1 2 1\n3: 2 3 1\n"
    for lines in under, apart:
        result = read(PAJEK + lines, select=days)
        assert [len(keys) for keys in result.edge_keys] == [1, 0, 1]
        assert result.directed == (kind == "Arcs")
    one = read(f"{PAJEK}{headings[0]}1 2\n{headings[1]}")
    assert len(one) == 1 and mentions(one.doubts, "without edges: 'tue'")


MAY = f"*Network may\n{PAJEK}*Edges\n1 2\n"
JUNE = '*Network june\n*Vertices 3\n1 "c"\n2 "b"\n3 "a"\n*Edges\n1 2\n'


def partition(title, *classes):
    return f"*Partition {title}\n*Vertices 3\n" + "".join(f"{each}\n" for each in classes)


@pytest.mark.parametrize("select", ["may", "june", ["may", "june"]])
def test_a_partition_is_of_the_network_above_it(select):
    text = MAY + partition("class", 1, 1, 2) + JUNE + partition("class", 2, 1, 1)
    result = read(text, select=select)
    assert values(result, "class") == {"a": 1, "b": 1, "c": 2}
    assert list(result.attributes) == ["class"]
    (doubt,) = result.doubts
    assert "different partitions or vectors are called 'class'" in doubt
    assert "class" not in read(MAY + partition("class", 1, 1, 2) + JUNE, select="june").attributes


def test_a_partition_under_all_the_networks_may_be_of_any():
    assert mentions(read(MAY + JUNE + partition("p", 1, 1, 2), select="may").doubts, "may belong")
    same = read(MAY + MAY.replace("may", "june") + partition("p", 1, 1, 2), select="may")
    assert (values(same, "p"), same.doubts) == ({"a": 1, "b": 1, "c": 2}, ())


@pytest.mark.parametrize(
    ("listed", "labels"),
    [("a=b=c", "a b c"), ('a = "b=1",c', "a b=1 c"), ("x=1 x=2 x=3", "x=1 x=2 x=3")],
)
def test_equals_signs_between_dl_labels(listed, labels):
    result = read(f"dl n=3\nlabels:\n{listed}\ndata:\n0 1 0\n1 0 1\n0 1 0\n")
    assert result.labels == tuple(labels.split())


def with_formula(folder, cell, row=("b", "c", "=1+0")):
    """`cell` is what the file has for the formula, as a program may have saved it."""
    path = save_workbook(folder / "a.xlsx", {"day": [["from", "to", "weight"], ["a", "b", 1], row]})
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member).decode() for member in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for member, text in members.items():
            archive.writestr(member, re.sub(r"><f>1\+0</f>.*?</c>", f"{cell}</c>", text))
    return path


def test_formulas(tmp_path):
    result = read_networks(with_formula(tmp_path, "><f>1+0</f><v>1</v>"), nodes="union")
    assert (edges(result), result.doubts) == ("a-b b-c", ())
    with refused("1 formula with no saved value, as in C3"):
        read_networks(with_formula(tmp_path, "><f>1+0</f>"))
    placeholder = read_networks(with_formula(tmp_path, "><f>1+0</f><v>0</v>"))
    assert mentions(placeholder.doubts, "no saved value")
    blank = with_formula(tmp_path, ' t="str"><f>""</f><v></v>', (None, None, "=1+0"))
    assert not read_networks(blank, nodes="union").doubts
    table = save_workbook(tmp_path / "b.xlsx", {"nodes": [["id", "age"], ["a", 7], ["b", "=B2"]]})
    assert mentions(read("from,to\na,b\n", attributes=table).doubts, "no saved value")


@pytest.mark.parametrize(
    ("name", "text", "given"),
    [
        ("a.txt", "a pp b c\n", "sif"),
        ("a.sif", "a b\na c\n", "text"),
        ("a.json", "from,to\na,b\na,c\n", "CSV"),
        (
            "a.txt",
            "title x " + gml(f"{EDGE} edge [ source 0 target 2 ]"),
            "gml",
        ),
        ("a.csv", PAJEK + "*Edges\n1 2\n1 3\n", ".net"),
    ],
)
def test_a_given_format_overrules_the_name(name, text, given, tmp_path):
    (path := tmp_path / name).write_text(text)
    assert edges(read_networks(path, format=given)) == "a-b a-c"


def test_a_wrong_format_is_an_error():
    with refused("must be one of text, excel"):
        read("from,to\na,b\n", format="xls")
    for given in FORMATS.keys() - {"text"}:
        with refused("replicate 1"):
            read("from to\na b\n", format=given)
