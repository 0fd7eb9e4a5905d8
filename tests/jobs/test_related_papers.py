"""From a literature export to lists worth reading, on a real database."""

import pytest
from support import exports
from support.exports import PAPERS, RECORDS, saved
from support.machines.papers import LIMITS, Papers, stored_details
from support.machines.sequences import run_sequences
from support.running import invoke
from support.samples import exported, means, stored_edges, write_csv

from graphsim.errors import InputError, UsageError


def citations(cypher, client):
    return [(a, b) for a, b, _ in stored_edges(cypher, client.graph, "Paper", "CITES")]


@pytest.mark.timeout(0)
def test_every_sequence_of_exports_ends_as_one_load_does(new_client, cypher, request):
    run_sequences(lambda: Papers(new_client, cypher), request.config, fixed_steps=6)


def test_a_later_part_takes_over_the_references_to_its_papers(client, cypher):
    first = saved(exports.scopus([PAPERS["fern"]]), "first.csv")
    second = saved(exports.scopus([PAPERS["moss"]]), "second.csv")
    client.load_citations(first)
    alone = citations(cypher, client)
    assert ("10.5555/fern", "vale 2018 moss cover on roofs") in alone
    client.load_citations(second)
    assert [b for a, b in citations(cypher, client) if a == "10.5555/fern"] == [
        "10.5555/moss",
        "lind 1994 wall plants",
    ]
    assert client.status()[0].nodes == {"papers": 3}
    first.unlink()  # the journal has all that an unload needs
    assert client.unload(second)[0].edges_removed == 1
    assert citations(cypher, client) == alone and len(stored_details(cypher, client.graph)) == 1


def test_papers_keep_the_keys_that_an_edge_list_gave_them(client, cypher):
    rows = [("mine", "https://doi.org/10.5555/MOSS"), ("002-111-111-111-11X", "mine")]
    client.load_citations(write_csv(rows, ("citing", "cited")))
    client.load_titles(write_csv([("mine", "Mine")], ("key", "title")))
    client.load_citations(saved(exports.lens(RECORDS[:2]), "lens.csv"))
    assert ("002-111-111-111-11X", "https://doi.org/10.5555/MOSS") in citations(cypher, client)
    client.load_citations(write_csv(rows, ("citing", "cited")), replace=True)
    assert [row[:2] for row in stored_details(cypher, client.graph)] == [("mine", "Mine")]
    with pytest.raises(InputError, match="would split in two.*merge_dois"):
        client.load_citations(write_csv(rows[:1], ("citing", "cited")), merge_dois=True)


def test_from_an_export_to_a_reading_list(client, caplog):
    file = saved(exports.openalex(RECORDS), "works.json")
    said = invoke(client, "load", "citations", file).stdout
    assert "5 of 8 references: 5 by the database's id" in said
    assert not invoke(client, *said.splitlines()[-1].split()[1:]).exit_code
    moss, fern, ivy, _, lone = map(exports.openalex_id, RECORDS)
    for typed in fern, "https://doi.org/10.5555/FERN", "ferns in shaded courtyards.", "W2":
        assert [entry.key for entry in client.similar(typed)] == [ivy, lone]
    assert "--without-linked" in client.explain("10.5555/fern", moss).notes[0]
    assert client.similar("https://openalex.org/W9") == [] and "no title" in caplog.text

    read = [PAPERS["fern"], PAPERS["ivy"], PAPERS["lone"]._replace(name="other", title="Other")]
    lists = (
        exports.ris(read, references=False),
        exports.scopus_bibtex(read, references=False),
        exports.scopus(read, references=False),
        f"Ruiz, M. (2020). Ferns. doi:10.5555/fern.\n\n{read[1].title}\nOther\n",
    )
    for text in lists:
        assert [one.key for one in client.recommend(reading_list=saved(text, "list"))] == [lone]
    client.compute("text-and-links", only_titled=True)
    assert client.recommend(["10.5555/fern", ivy], exclude=["10.5555/lone"])[0].key == moss


def test_titles_decide_which_papers_are_listed(client):
    client.load_citations(write_csv(["az", "bz", "cz", "ab"], ("citing", "cited")))
    with pytest.raises(UsageError, match="No paper has a title"):
        client.compute("coupling", **LIMITS)
    client.load_titles(write_csv([("a", "A"), ("b", "B")], ("key", "title")))
    client.compute("coupling", **LIMITS)
    assert exported(client, "coupling") == []
    client.load_titles(write_csv([("c", "C")], ("key", "title")))
    client.refresh()
    assert [a + b for a, b, *_ in exported(client, "coupling")] == ["ac", "bc", "ca", "cb"]
    client.load_citations(write_csv(["ca"], ("citing", "cited")))
    assert client.refresh()[0].result.plan.startswith("lists near the changes")
    assert [a + b for a, b, *_ in exported(client, "coupling")] == ["bc", "cb"]


def test_the_limits_are_for_citations(client):
    client.load_clicks(write_csv([("tv", "a", 1)]))
    with pytest.raises(UsageError, match="`without_linked` is for citations"):
        client.compute(without_linked=True)
    with pytest.raises(UsageError, match="`hide_references` does not apply"):
        client.evaluate(hide_references=True)


def test_hidden_references_return_where_papers_share_a_classic(client):
    """In each field, a paper cites the field's one other paper, and both cite its classic."""
    fields = range(30)
    rows = [pair for f in fields for pair in ((f"a{f}", f"b{f}"), (f"a{f}", f), (f"b{f}", f))]
    titles = [(f"{paper}{f}", f"w{paper}") for f in fields for paper in "ab"]
    client.load_citations(
        write_csv(rows, ("citing", "cited")), titles=write_csv(titles, ("key", "title"))
    )
    evaluation = client.evaluate()
    assert "6 citations were hidden" in evaluation.notes[0]
    assert means(evaluation, "coupling") == {"recall@10": 1, "all ten tie": 0}
    text_alone = means(evaluation, "text-and-links:text_weight=1,popularity=0")
    assert text_alone == {"recall@10": 0, "all ten tie": 1}


def test_a_graph_of_numbered_baskets_keeps_its_keys(client, cypher):
    client.load_items(saved("1,tea,jam\n", "a.csv"), baskets=True, source="line")
    old = """MATCH (n:GraphsimLoad {graph: $graph})
        SET n.reader = 4, n.options = replace(n.options, 'line', '1')"""
    cypher(old, graph=client.graph)
    summary = client.load_items(saved("1,egg\n", "b.csv"), baskets=True, source=1)
    assert "each line is a basket of its own" in summary.notes[0]
    client.unload("a.csv")
    ((basket, item, _),) = stored_edges(cypher, client.graph, "User", "CHOSE")
    assert (basket[-2:], item) == (":1", "egg")
