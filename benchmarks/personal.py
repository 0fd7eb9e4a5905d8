"""How often the detector of personal text is wrong, on real queries and on synthetic details.

Each set of texts is cut in two by a hash. `personal-trial` prints one half's mistakes, to tune the
patterns on. `personal` reports the other half, and quotes no text.
"""

import time
import zlib
from collections.abc import Callable, Iterator

import polars as pl

from benchmarks.common import Inputs
from graphsim.text.personal import is_personal

SYNTHETIC = 2_000
_ENGLISH = "en_US", "en_GB", "en_CA", "en_AU"
_EUROPEAN = "de_DE", "fr_FR", "es_ES", "it_IT", "pt_PT", "nl_NL"

Texts = Iterator[tuple[str, list[str]]]


def _real(inputs: Inputs) -> Texts:
    def column(name: str, at: int, **options: object) -> list[str]:
        table = pl.read_csv(inputs.data(name), infer_schema=False, **options)
        return table.to_series(at).drop_nulls().to_list()

    tabs = {"separator": "\t", "quote_char": None}
    yield "Best Buy's queries", column("bestbuy/clicks.csv", 1)
    yield "Best Buy's titles", column("bestbuy/products.tsv", 1, **tabs)
    yield "zzquerylog's queries", column("zzquerylog/clicks.tsv", 0, **tabs)
    yield "zzquerylog's results", column("zzquerylog/clicks.tsv", 2, **tabs)
    yield "MovieLens' titles", column("ml-latest-small/movies.csv", 1)


def _made(locales: tuple[str, ...], make: Callable[..., str]) -> list[str]:
    """By Faker, which knows nothing of our patterns."""
    from faker import Faker

    fakers = [Faker(locale) for locale in locales]
    for faker in fakers:
        faker.seed_instance(0)
    return [make(fakers[at % len(fakers)]) for at in range(SYNTHETIC)]


def _codes() -> Texts:
    makers = {
        "ISBN-13": lambda fake: fake.isbn13(fake.random_element(["", "-"])),
        "ISBN-10": lambda fake: fake.isbn10(fake.random_element(["", "-"])),
        "UPC and EAN": lambda fake: fake.random_element([fake.upc_a, fake.ean13, fake.ean8])(),
        "SKUs of 5 to 9 digits": lambda fake: fake.numerify("%" + "#" * fake.random_int(4, 8)),
        "SKUs of 10 digits": lambda fake: fake.numerify("%#########"),
        "Part numbers": lambda fake: fake.bothify(
            fake.random_element(["??-####-###", "%#####-###", "%##-######", "%####-?##-###"])
        ),
    }
    for name, make in makers.items():
        yield name, _made(("en_US",), make)


def _details() -> Texts:
    yield "E-mail addresses", _made(_ENGLISH + _EUROPEAN, lambda fake: fake.email(safe=False))
    cards = "visa16", "mastercard", "amex", "discover", "jcb16"
    yield "Cards", _made(("en_US",), lambda f: f.credit_card_number(f.random_element(cards)))
    for name, locales in ("US, UK, Canada, Australia", _ENGLISH), ("six in Europe", _EUROPEAN):
        yield f"Phones: {name}", _made(locales, lambda fake: fake.phone_number())
        yield f"Whole addresses: {name}", _made(locales, lambda fake: fake.address())
        yield f"Street lines: {name}", _made(locales, lambda fake: fake.street_address())
    # Faker takes "Skyway" and "Burg" as often as "Street".
    usual = "Street", "St", "Avenue", "Ave", "Road", "Rd", "Drive", "Lane", "Court", "Way", "Blvd"
    yield (
        "Street lines: English, with a usual ending",
        _made(
            _ENGLISH[:2],
            lambda f: f"{f.building_number()} {f.last_name()} {f.random_element(usual)}",
        ),
    )


def _half(texts: list[str], for_tuning: bool) -> pl.Series:
    keys = sorted({" ".join(text.lower().replace("\n", ", ").split()) for text in texts})
    return pl.Series([key for key in keys if zlib.crc32(key.encode()) % 2 == for_tuning])


def _judge(inputs: Inputs, for_tuning: bool) -> None:
    groups = (
        ("Real texts: each one found is a false alarm", _real(inputs), False),
        ("Synthetic codes: each one found is a false alarm", _codes(), False),
        ("Synthetic personal details: recall", _details(), True),
    )
    for heading, sets, wanted in groups:
        print(f"\n{heading}")
        for name, texts in sets:
            half = _half(texts, for_tuning)
            found = is_personal(half)
            print(f"{name:<46}{found.sum():>6,} of {len(half):>5,}  {found.mean():.1%}")
            if for_tuning and len(wrong := half.filter(found != wanted)):
                print("   ", wrong.shuffle(0).head(15).to_list())


def personal(inputs: Inputs) -> None:
    _judge(inputs, for_tuning=False)
    queries = pl.Series(dict(_real(inputs))["Best Buy's queries"]).unique().sort()
    million = queries.sample(1_000_000, with_replacement=True, seed=0)
    start = time.process_time()
    is_personal(million)
    print(f"\nA million of Best Buy's queries: {time.process_time() - start:.2f} s of CPU time")


def personal_trial(inputs: Inputs) -> None:
    _judge(inputs, for_tuning=True)


BENCHMARKS = personal, personal_trial
