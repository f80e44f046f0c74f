"""Each kind of difference between two values, in several languages."""

import datetime
import random
from decimal import Decimal

import pytest
from babel.dates import format_date
from babel.numbers import format_decimal

from reldc_neo4j import parse_config
from reldc_neo4j.applying.keeping.dates import read_moment
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.files.columns import infer_column
from reldc_neo4j.matching import OptionIndex, similarity
from reldc_neo4j.matching.compare import COMPARERS, forms_of
from reldc_neo4j.matching.conflicts import Conflict
from reldc_neo4j.matching.own_words import OwnWords
from reldc_neo4j.profiling.kinds import guess_kind


def conflict(kind, a, b):
    return COMPARERS[kind].least_conflict(forms_of(kind, a), forms_of(kind, b))


WRITTEN_OTHERWISE = {
    "units": [
        ("text", "Apple Juice 2 l", "Apple Juice 2000ml"),
        ("text", "Weizenmehl 0,5 kg", "Weizenmehl 500 Gramm"),
        ("text", "Молоко 1 л", "Молоко 1000 мл"),
        ("text", "Cable 3 ft", 'Cable 36"'),
        ("text", "Agua 6 x 1,5 litros", "Agua 6x150cl"),
        ("text", "緑茶 2リットル", "緑茶 2000ml"),
    ],
    "numbers": [
        ("text", "Harbour Fund 2", "Harbour Fund II"),
        ("text", "Second Street Bakery", "2nd Street Bakery"),
        ("text", "Henry V", "Henry 5"),
        ("text", "Twenty-First Regiment", "21st Regiment"),
        ("text", "Dritte Symphonie", "3. Symphonie"),
        ("text", "Tercera Avenida", "3ª Avenida"),
        ("text", "Вторая клиника", "2-я клиника"),
        ("text", "第三中学", "第3中学"),
    ],
    "letter forms": [
        ("person", "إيمان أَنْوَر", "ايمان انور"),
        ("person", "علی کریمی", "علي كريمي"),
        ("person", "דָּוִד לֵוִי", "דוד לוי"),
        ("code", "١٢٣-۴۵", "12345"),
        ("text", "ＮＥＸＴ　カフェ", "NEXT ｶﾌｪ"),
    ],
    "legal forms": [
        ("organization", "㈲山田運送", "有限会社 山田運送"),
        ("organization", "(주)한빛전자", "한빛전자 주식회사"),
        ("organization", "东方贸易有限责任公司", "东方贸易有限公司"),
    ],
    "particles": [
        ("person", "Els in 't Veld", "Els in het Veld"),
        ("person", "Jan v.d. Berg", "Jan van der Berg"),
        ("person", "Ana do Vale", "Ana Vale"),
    ],
    "titles and generations": [
        ("person", "Dott. Luca Neri", "Luca Neri"),
        ("person", "山田太郎様", "山田太郎"),
        ("person", "Paulo Costa Filho", "Paulo Costa Jr."),
    ],
    "addresses": [
        ("address", "Jl. Melati No. 8", "Jalan Melati 8"),
        ("address", "Lale Cad. No: 4", "Lale Caddesi 4"),
        ("address", "пр-т Мира, д. 7", "проспект Мира 7"),
        ("address", "中区栄3丁目5番1号", "中区栄3-5-1"),
    ],
    "articles": [
        ("text", "Lantern, The", "Lantern"),
        ("text", "Die Laterne", "Laterne"),
        ("organization", "El Faro S.A.", "Faro SA"),
    ],
    "dates": [
        ("date", "3. März 2020", "2020-03-03"),
        ("date", "3 марта 2020 г.", "2020年3月3日"),
        ("date", "2020-03-03T20:00+01:00", "Tue, 3 Mar 2020 19:00:00 +0000"),
    ],
}
ANOTHER_THING = {
    Conflict.OPPOSITE: [
        ("text", "Ferrous scrap metal prices", "Non-ferrous scrap metal prices"),
        ("text", "Salted dairy butter", "Unsalted dairy butter"),
        ("text", "Mineralwasser mit Kohlensäure", "Mineralwasser ohne Kohlensäure"),
        ("text", "Hipertensión arterial crónica", "Hipotensión arterial crónica"),
        ("text", "Trail running jacket men", "Trail running jacket women"),
        ("text", "金属材料研究所", "非金属材料研究所"),
    ],
    Conflict.SIGN: [("text", "Intro to F", "Intro to F#"), ("text", "Учебник 语言 C++", "Учебник 语言 C")],
    Conflict.AMOUNT: [
        ("text", "Basmati rice premium 2 kg", "Basmati rice premium 2 lb"),
        ("text", "Jugo de naranja 1,2 l", "Jugo de naranja 12 l"),
        ("text", "Helles Lagerbier 20 x 0,5 l", "Helles Lagerbier 0,5 l"),
    ],
    Conflict.NUMBER: [
        ("text", "Field guide, second edition", "Field guide, third edition"),
        ("text", "Lehrbuch der Physik, vierte Auflage", "Lehrbuch der Physik, 5. Auflage"),
        ("text", "Vitamina B comprimidos", "Vitamina D comprimidos"),
    ],
    Conflict.TIME: [
        ("date", "2024-05-01T09:00", "2024-05-01T15:30"),
        ("date", "1. Mai 2024 09:00", "1 mai 2024 15:30"),
    ],
    Conflict.TITLE: [
        ("person", "Miss Rowe", "Mrs. Rowe"),
        ("person", "Mlle Anne Roux", "Mme Anne Roux"),
        ("person", "Luis Vega padre", "Luis Vega hijo"),
    ],
}


@pytest.mark.parametrize(("kind", "a", "b"), [row for rows in WRITTEN_OTHERWISE.values() for row in rows])
def test_the_same_thing_written_otherwise(kind, a, b):
    assert similarity(kind, a, b) >= 0.93
    assert conflict(kind, a, b) == Conflict.NONE


@pytest.mark.parametrize(
    ("expected", "kind", "a", "b"), [(own, *row) for own, rows in ANOTHER_THING.items() for row in rows]
)
def test_another_thing(expected, kind, a, b):
    assert conflict(kind, a, b) == conflict(kind, b, a) == expected
    assert similarity(kind, a, b) < 0.45


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Non-stick frying pan", "Nonstick frying pan"),
        ("Tablet S8+ cover", "Tablet S8 Plus cover"),
        ("Hypertension clinic", "Hipertension clinic"),
        ("Rye bread 500 g", "Rye bread"),
        ("Hotel Lima", "Hotel Otto"),
        ("Internatonal union", "International union"),
    ],
)
def test_what_only_looks_like_a_conflict(a, b):
    assert conflict("text", a, b) == Conflict.NONE


@pytest.mark.parametrize(
    ("name", "mistyped", "other"),
    [
        ("上海浦东发展银行信用卡中心", "上海浦东发展银行信用咔中心", "深圳南山医院急诊中心"),
        ("โรงพยาบาลกรุงเทพพัทยา", "โรงพยาบาลกรุงเทพพัทญา", "โรงเรียนเชียงใหม่"),
        ("مستشفى الجامعة الأردنية", "مستشفى الجامعة الاردتية", "مستشفى البشير"),
    ],
)
def test_other_scripts_have_typos(name, mistyped, other):
    assert similarity("text", name, mistyped) > 0.6 > similarity("text", name, other)
    assert OptionIndex("text", [other, name]).find([mistyped])[1].tolist() == [1]


@pytest.mark.parametrize("locale", ["en_US", "en_IN", "de_DE", "fr_FR", "de_CH", "pt_BR", "ru_RU"])
def test_import_and_matching_read_a_number_alike(locale):
    rng = random.Random(locale)
    numbers = [Decimal(rng.randint(-(10**9), 10**9)) / 10 ** rng.randint(0, 3) for _ in range(200)]
    texts = [format_decimal(number, locale=locale) for number in numbers]
    imported = infer_column(texts, None, digits_are_text=False).values
    assert imported == list(map(float, numbers))
    assert {similarity("number", text, value) for text, value in zip(texts, imported, strict=True)} == {1}


@pytest.mark.parametrize("locale", ["en_US", "en_GB", "de_DE", "es_ES", "ru_RU", "pl_PL", "tr_TR", "ja_JP"])
@pytest.mark.parametrize("width", ["medium", "long"])
def test_import_init_matching_and_merging_read_a_date_alike(locale, width):
    rng = random.Random(locale)
    dates = [datetime.date(1950, 1, 1) + datetime.timedelta(rng.randrange(30_000)) for _ in range(60)]
    texts = [format_date(date, width, locale) for date in dates]
    assert infer_column(texts, None, digits_are_text=False).values == dates
    assert guess_kind("when", texts, False) == "date"
    for text, date in zip(texts, dates, strict=True):
        assert similarity("date", text, date) == 1
        assert read_moment(text) == read_moment(date)


def test_own_words_rewrite_whole_words_once():
    own = OwnWords(["/[A-Z]{2}$"], [["Holdings", "Hldgs"], ["New York", "NYC", "Big Apple"], ["大学", "大"]])
    assert own.value(["ACME HLDGS/DE", "big  apple Nycra", "東京大", 7]) == [
        "ACME Holdings",
        "New York Nycra",
        "東京大学",
        7,
    ]
    assert own.text(own.text("東京大 NYC")) == own.text("東京大 NYC")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ignore = ['(']", "no regular expression"),
        ("synonyms = [['a']]", "two texts"),
        ("synonyms = [['a', 'b'], ['B', 'c']]", "two groups"),
    ],
)
def test_faulty_own_words_are_refused(line, message):
    with pytest.raises(ConfigError, match=message):
        parse_config(f"[duplicates.firms]\nlabel = 'Firm'\nmatch = {{ name = 'text' }}\n{line}")
