"""The day and time that each way of writing a date is read as."""

import random
from datetime import date, datetime, timedelta, timezone
from email.utils import format_datetime

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from graphsim.errors import InputError
from graphsim.ingest.dates import DateReader, unix_seconds
from graphsim.ingest.opening.frames import write_frame
from graphsim.ingest.tables.json_lines import _json_text
from graphsim.ingest.tables.parquet import Parquet
from graphsim.ingest.tables.table import TablePlan
from graphsim.ingest.tables.workbook import sheets

DAY = date(2026, 12, 24)
WAYS_TO_WRITE_IT = """
2026-12-24 | 2026-12-24 23:59:59 | 2026-12-24T10:00 | 2026-12-24t10:00:00,5z | 2026-12-24Z
2026-12-24T10:00:00.123456789Z | 2026-12-24 10:00:00 UTC | 2026-12-24 10:00:00.5 +0000 UTC
2026-12-25T00:30:00+01:00 | 2026-12-23 19:00:00-05 | 2026-12-25T05:29:59.000+0530
2026-12-25T00:30+01:00[Europe/Paris] | 2026-12-24 23:30:00 PST | 2026-12-23T24:00:00
2026/12/24 | 2026/12/24 9:05 | 2026.12.24 | 2026. 12. 24. | 2026-Dec-24 | ２０２６／１２／２４
20261224 | 20261224.0 | 2026122410 | 202612241000 | 20261224100000 | 20261225T003000+0100
20261224 10:00:00 | 1798070400 | 1798156799.999 | 1798106400.0 | 1.7981064e9 | 1798106400000
1798106400000000 | 1798156799999999999 | 1.7981064E+18 | 46380 | 46380.99
24.12.2026 | 24.12.26 10:00 | 24. 12. 2026 | 24.12.2026, 10.00.00 | 24/12/2026 | 24-12-2026
12/24/2026 3:05 PM | 12/24/26 | 12/24/2026, 3:05:00\u202fp.m. | 12/23/2026 7:00 PM -05:00
12/24/2026 12:05 AM -05:00 | 24 Dec 2026 | 24-DEC-26 | 24DEC2026:10:00:00 | 24th December, 2026
24. Dec 2026 | Dec 24, 2026 | Dec. 24 2026 | Thursday, December 24th, 2026 at 3:05 PM
Dec 24, 2026 @ 10:00:00.000 | Thu, 24 Dec 2026 10:00:00 GMT | Wed, 23 Dec 2026 23:00:00 -0200
Fri Dec 25 2026 00:30:00 GMT+0100 (Central European Standard Time) | Thu Dec 24 10:00:00 2026
Thu Dec 24 10:00:00 UTC 2026 | Wed Dec 23 23:00:00 -0200 2026 | [24/Dec/2026:10:00:00 +0000]
25/Dec/2026:00:30:00 +0100 | 2026年12月24日 | 2026年12月24日 10時05分 | 2026년 12월 24일
"""
FORMS = [text.strip() for line in WAYS_TO_WRITE_IT.strip().splitlines() for text in line.split("|")]


def moments(*texts, order=None, is_strict=True):
    return DateReader("log.csv", order, is_strict).moments(pl.Series(texts, dtype=pl.String))


def days(*texts, **options):
    return moments(*texts, **options).dt.date().to_list()


def test_every_form_gives_its_day_in_utc():
    assert {text: days(f" {text} ") + days(text) for text in FORMS} == {
        text: [DAY, DAY] for text in FORMS
    }


def test_one_column_may_mix_forms_and_keeps_its_order():
    texts = [text for text in FORMS if not text.startswith("12/")]
    mixed = [cell for text in texts for cell in (text, "soon", None, "2020-02-29")]
    assert days(*mixed) == [DAY, None, None, date(2020, 2, 29)] * len(texts)


def test_what_is_no_plausible_date_is_null():
    texts = """
    | - | 0 | 7 | 3.5 | 2026 | 202612 | 9713872 | -1798106400 | nan | inf | 1e400 | 1e30
    -9223372036854775808 | 1900-01-01 | 1970-01-01T00:00:00Z | 9999-12-31 | 0000-00-00 00:00:00
    2026-02-30 | 2026-13-01 | 20261324 | 31/31/2026 | 1/1/1900 | 1/1/70 | 2026-12 | 10:00:00
    2026-12-24 25:00:00 | 2026-12-24 or so | 24 Decks 2026 | Dec 24 | 1.2.3 | 10.1.20.3 | ٢٠٢٦-١٢-٢٤
    """
    cells = [text.strip() for line in texts.strip().splitlines() for text in line.split("|")]
    assert dict(zip(cells, days(*cells), strict=True)) == dict.fromkeys(cells)
    for empty in (pl.Series([], dtype=pl.String), pl.Series([None])):
        assert DateReader("log.csv", None).moments(empty).dtype == pl.Datetime


def test_random_moments_agree_with_python():
    rng = random.Random(0)
    instants = [
        datetime.fromtimestamp(
            rng.randrange(10**9, 3 * 10**9), timezone(timedelta(minutes=15 * rng.randint(-48, 56)))
        )
        for _ in range(500)
    ]
    writers = [datetime.isoformat, format_datetime, lambda moment: str(moment.timestamp())]
    for pattern in ("%m/%d/%y %I:%M:%S %p %z", "%d/%m/%Y %H:%M:%S%z", "[%d/%b/%Y:%T %z]"):
        writers.append(lambda moment, pattern=pattern: moment.strftime(pattern))
    for write in writers:
        assert unix_seconds(moments(*map(write, instants))).to_list() == [
            instant.timestamp() for instant in instants
        ]


def test_the_time_of_day_is_kept_to_the_microsecond():
    midnight, ten = 1798070400, 1798106400
    expected = {
        "2026-12-24": midnight, "20261224": midnight, "46380": midnight, "24 Dec 2026": midnight,
        "2026-12-24 10:00:07": ten + 7, "2026-12-24T10:00:00.25Z": ten + 0.25,
        "2026-12-24T10:00:00.123456789Z": 1798106400.123456, "2026-12-24t11:00:00,5+01": ten + 0.5,
        "20261224T100007": ten + 7, "2026122410": ten, "46380.4166666667": ten,
        "1798106400.001": 1798106400.001, "1798106400001": 1798106400.001,
        "1798106400000001": 1798106400.000001, "1798106400000001999": 1798106400.000001,
        "12/24/2026 12:05 AM": midnight + 300, "2026年12月24日 10時05分7秒": ten + 307,
        "2026-12-24 23:59:60": midnight + 86399,
    }  # fmt: skip
    assert dict(zip(expected, unix_seconds(moments(*expected)), strict=True)) == expected


def test_a_lenient_reader_reads_only_the_dates_that_are_certain():
    assert days("03/04/2026", "03/03/2026", "03.04.2026", is_strict=False) == [
        None, date(2026, 3, 3), date(2026, 4, 3),
    ]  # fmt: skip
    assert days("03/04/2026", "13/04/2026", "04/14/2026", is_strict=False) == [
        None, date(2026, 4, 13), date(2026, 4, 14),
    ]  # fmt: skip
    reader = DateReader("log.csv", None, is_strict=False)
    assert reader.needs_more_rows(pl.Series(["03/04/2026", "13/04/2026"]))
    assert not reader.needs_more_rows(pl.Series(["04/14/2026"]))
    assert reader.shown_order is None


def test_unix_times_that_look_like_a_date_and_hour():
    assert days("2026122410", "2026122459") == [date(2034, 3, 16)] * 2


def test_the_order_comes_from_the_flag_a_row_or_dots():
    april, march = date(2026, 4, 3), date(2026, 3, 4)
    assert days("03/04/2026", "13/04/2026")[0] == april
    assert days("03/04/2026", "04/13/2026")[0] == march
    assert days("03/04/2026", "04/13/2026", order="day-first") == [april, None]
    assert days("3-4-26", "3. Apr 2026", "2026.4.3", order="month-first") == [march, april, april]
    assert days("03.04.2026", "04/13/2026")[0] == april
    assert days("03.04.2026", order="month-first") == [march]
    assert days("03/03/2026") == [date(2026, 3, 3)]


def test_an_open_or_contradicted_order_is_an_error_that_names_the_cause():
    with pytest.raises(InputError) as error:
        days("03/03/2026", "03/04/2026 10:00", "31/31/2026", "24.12.2026")
    assert error.value.message == (
        "log.csv: '03/04/2026 10:00' could be 3 April 2026 or 4 March 2026, and no row shows "
        "which. Pass --date-order day-first or --date-order month-first."
    )
    reader = DateReader("log.csv", None)
    reader.moments(pl.Series(["13/04/2026"]))
    with pytest.raises(InputError, match=r"log\.csv.*'13/04/2026' is 13 April.*'04/14/2026' is 14"):
        reader.moments(pl.Series(["04/14/2026"]))


def test_a_later_block_settles_an_earlier_one():
    first, second = pl.Series(["03/04/2026"]), pl.Series(["03/24/2026", "03/04/2026"])
    assert not DateReader("log.csv", "day-first").needs_more_rows(first)
    assert not DateReader("log.csv", None).needs_more_rows(second)
    reader = DateReader("log.csv", None)
    assert not reader.needs_more_rows(pl.Series(["2026-03-04", "03.04.2026", "03/03/2026", None]))
    assert reader.needs_more_rows(first)
    assert not reader.needs_more_rows(second)
    assert reader.shown_order
    assert not reader.needs_more_rows(first)
    assert reader.moments(first).to_list() == [datetime(2026, 3, 4)]


def test_typed_dates_of_parquet_frames_and_workbooks(tmp_path):
    moment = datetime(2026, 12, 24, 23, 5, 1, 123456)
    in_utc = pl.col("naive").dt.replace_time_zone("UTC")
    frame = pl.DataFrame({"date": [DAY], "naive": [moment]}).with_columns(
        utc=in_utc,
        tokyo=in_utc.dt.convert_time_zone("Asia/Tokyo"),
        nanoseconds=pl.col("naive").cast(pl.Datetime("ns")),
        float=pl.col("naive").dt.epoch("ns").cast(pl.Float64),
        decimal=pl.col("naive").dt.epoch("s").cast(pl.Decimal(20, 6)),
    )
    frame.write_parquet(path := tmp_path / "log")
    texts = [sample[0] for sample in Parquet.at("log", path).samples]

    naive = pd.Series([moment])
    tokyo = naive.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    for table in (frame, pd.DataFrame({"naive": naive, "tokyo": tokyo, "date": naive.dt.date})):
        write_frame(table, path)
        line = pl.DataFrame({"raw": [path.read_text()]})
        texts += [line.select(_json_text((name,))).item() for name in table.columns]

    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for column, style in enumerate(["dd/mm/yyyy", "m/d/yy h:mm AM/PM", "General"]):
            sheet.write_datetime(0, column, moment, book.add_format({"num_format": style}))
        sheet.write_row(0, 3, [1798106400, 1798106400000, 20261224])
    texts += sheets("log", path, TablePlan())[0].head[0].cells
    assert days(*texts) == [DAY] * 23
