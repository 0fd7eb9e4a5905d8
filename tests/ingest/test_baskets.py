"""Files with a basket a line, and the layouts in which recommender benchmarks are published."""

import pytest
from support.samples import dry_run, read, said

from graphsim.errors import InputError
from graphsim.ingest.options import ItemOptions
from graphsim.ingest.side_files import read_titles


class TestBaskets:
    @staticmethod
    def baskets(text, **options):
        edges = read(text, kind=ItemOptions, baskets=True, **options)
        keys = sorted({edge[0] for edge in edges})
        return [[item for key, item, _ in edges if key == wanted] for wanted in keys]

    @pytest.mark.parametrize(
        "text",
        [
            "jam;rye;tea\n1;0;1\n0;1;1\n",
            ",jam,rye,tea\n0,True,False,True\n1,False,True,True\n",
            "Bon,jam,rye,tea\n71,x,,x\n72,,x,x\n",
            "jam,rye,tea\nt,?,t\n?,t,t\n",
            "order,jam,rye,tea\nA,2,0,1\nB,0,3,1\n",
            "Values\njam,rye,tea,Remarks\n1,0,1,checked\n0,1,1,\n",
            "T1,jam,tea\nT2,rye,tea,\n",
            "1001;jam;tea\n1007;rye;tea\n",
            "2026-01-05,jam,tea\n2026-01-05,rye,tea\n",
            "item1,item2,item3\njam,tea,\nrye,tea,\n",
            ",0,1\n0,jam,tea\n1,rye,tea\n",
            "Item(s),Item 1,Item 2\n2,jam,tea\n2,rye,tea\n",
            "TID,Items\n1,jam,tea\n2,rye,tea\n",
            "Corner shop\nMay\n\njam,tea\nrye,tea\n",
            "Basket report,,\nGenerated: 2026-01-05,,\njam,tea,\nrye,tea,\n",
            "Sales export\njam,rye,tea\n1,0,1\n0,1,1\n",
        ],
    )
    def test_every_shape_gives_the_same_baskets_and_says_so(self, text):
        assert self.baskets(text) == [["jam", "tea"], ["rye", "tea"]]
        assert said(dry_run(text, "items", baskets=True))

    @pytest.mark.parametrize(
        "text",
        ["1 2 3\n2 3\n3 4\n", "i1,i2,i3\ni2,i4\n", "a,b\nx,y\n", "tea\njam,rye\n", "7,9\n8,7\n"],
    )
    def test_plain_baskets_stay_whole(self, text):
        assert self.baskets(text) == [
            sorted(line.replace(",", " ").split()) for line in text.splitlines()
        ]

    def test_flags_overrule_the_guess(self):
        assert self.baskets("1,jam\n2,rye\n", source="none") == [["1", "jam"], ["2", "rye"]]
        assert self.baskets("1 5\n2 6\n", source=1) == [["5"], ["6"]]
        assert self.baskets("Sales report\njam\n", skip_lines=0) == [["Sales report"], ["jam"]]
        assert self.baskets("Shop\njam\n", skip_lines=1) == [["jam"]]

    @pytest.mark.parametrize("text", ["1,jam\n1,tea\n2,tea\n", 'order,items\n1,"a,b"\n2,c\n'])
    def test_a_row_for_each_item_is_no_basket_file(self, text):
        with pytest.raises(InputError, match="Leave out `baskets`"):
            self.baskets(text)

    def test_marks_without_a_header(self):
        with pytest.raises(InputError, match="marks such as 0 and 1.*header"):
            self.baskets("1,0,1\n0,1,1\n")

    def test_a_bad_mark_is_a_bad_row(self):
        with pytest.raises(InputError, match="line 302: the weight 'maybe'"):
            self.baskets("jam,tea\n" + "1,0\n" * 300 + "maybe,1\n")


class TestPublishedBenchmarks:
    def baskets(self, text, **options):
        grouped = {}
        for user, item, _ in read(text, kind=ItemOptions, baskets=True, **options):
            grouped.setdefault(user, []).append(item)
        return grouped

    @pytest.mark.parametrize("mark", [" ", "\t", ",", ";"])
    @pytest.mark.parametrize("ids", ["", "{0} ", "{0} {0} "])
    def test_a_count_before_the_items_is_no_item(self, mark, ids):
        lines = ["2 10 11", "1 2", "3 10 12 13", "0"]
        text = "".join(f"{ids.format(50 + 2 * at)}{line}\n" for at, line in enumerate(lines))
        found = self.baskets(text.replace(" ", mark))
        assert list(found.values()) == [["10", "11"], ["2"], ["10", "12", "13"]]

    def test_a_wrong_count_among_many_is_a_bad_row(self):
        with pytest.raises(InputError, match="line 41: the count is not the number of items"):
            self.baskets("2 10 11\n１ 12\n" * 20 + "3 10 11\n")

    def test_what_may_be_no_item_is_pointed_out_or_refused(self):
        text = "".join(f"{7919 * at % 1000} 1001 1002\n" for at in range(12))
        assert "--source 1" in said(dry_run(text, "items", baskets=True))
        with pytest.raises(InputError, match="holds JSON arrays"):
            self.baskets('["tea", "jam"]\n["tea"]\n')

    def test_a_number_that_does_not_always_count_the_rest_is_an_item(self):
        assert [len(one) for one in self.baskets("2 10 11\n1 7\n3 10\n").values()] == [3, 2, 2]
        assert len(read("2 10 11\n1 7\n1 9\n", kind=ItemOptions, baskets=True, source="none")) == 7

    @pytest.mark.parametrize(
        "text", ["7 10 11\n8\n9 10\n", "7\t10 11\n9\t10\n", "7\t10,11\n9\t10\n", "7,10,11\n9,10\n"]
    )
    def test_a_leading_id_is_the_users_key(self, text):
        assert self.baskets(text, source=1) == {"7": ["10", "11"], "9": ["10"]}
        by_line = self.baskets(text, source="line")
        assert list(by_line.values()) == [["10", "11"], ["10"]] and "7" not in by_line

    def test_recboles_types_are_no_part_of_a_name(self, tmp_path):
        folder = tmp_path / "shop"
        folder.mkdir()
        header = "user_id:token\titem_id:token\trating:float\ttimestamp:float"
        (folder / "shop.inter").write_text(f"{header}\n1\t10\t4\t881250949\n1\t11\t2\t881250950\n")
        (folder / "shop.item").write_text("item_id:token\tmovie_title:token_seq\n10\tMoss\n")
        edges = read([folder], kind=ItemOptions, time="timestamp", where="rating>3")
        assert edges == [("1", "10", 4, 881250949)]
        lists = "user_id:token\titem_id_list:token_seq\n1\t10 11\n"
        assert len(read(lists, kind=ItemOptions, target="item_id_list")) == 2
        assert read_titles(folder / "shop.item").rows() == [("10", "Moss")]
