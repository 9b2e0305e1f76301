"""Over generated projects, the prose names only what the input has, and states each figure alike."""

import re
from typing import NamedTuple

import numpy as np
import pytest
import shapely

from road_eia_gis.report import write_documents
from tests.builders import TRAFFIC, run, write_layer
from tests.report.reading import body_text, document_rows, filed_and_shaded, with_settings

pytestmark = pytest.mark.slow
RECEPTORS = {"桃园": "residential", "杏岭": "residential", "梅坞": "school", "枫桥": "hospital"}
SITES = {"甲场": "camp", "乙场": "mixing_plant", "丙场": "borrow_pit", "丁场": "yard", "戊场": "service_area"}
KINDS = {"camp": "施工营地", "mixing_plant": "拌和站", "borrow_pit": "取土场", "yard": "施工场地"}
KINDS |= {"service_area": "服务区", "school": "学校", "hospital": "医院", "bridge": "桥梁", "tunnel": "隧道"}
KINDS |= {"red_line": "生态保护红线", "rebuilt": "既有", "toll_station": "收费站", "spoil_heap": "弃土场"}
KINDS |= {"river": "河流", "woods": "林带", "reserve": "自然保护区"}
# Sentences that deny a thing, state a rule of the assessment, or speak of what may be built later
NO_CLAIM = re.compile("经调查|不需设置|不规划新建|敏感路段包括|临时场地应避开|不涉及")
OUR_VOICE = re.compile("因缺少|缺少资料|计算表格|未作|未评价|尚未|尚待|尚需|尚不|未核|本次未|请|【")
FIGURES = {
    "length": r"(?:路线全长|长度|，长) ([\d.]+) km",
    "permanent land": r"工程永久[占用]地 ([\d.]+) hm²",
    "temporary land": r"临时占地 ([\d.]+) hm²",
    "receptors predicted": r"运营期预测的 (\d+) 处敏感点",
    "receptors over": r"中有 (\d+) 处噪声超标",
    "greatest excess": r"最大超标 ([\d.]+) dB\(A\)，出现在",
    "households over": r"超标住户为：(.*?)。",
    "cost of noise measures": r"按敏感点计）为[^。]*?投资约 ([\d.]+) 万元",
    "investment": r"环保投资为 ([\d.]+) 万元",
    "cut": r"挖方 (\d+) m³",
    "noise grade": r"声环境(?:影响评价等级为)?(.级)",
}


class Generated(NamedTuple):
    """What a project was made of, and the paths of its documents."""

    names: set
    kinds: set
    length_m: int
    permanent_m2: float
    receptors: int
    documents: list


def generate(seed, folder):
    """Draw a straight road and some of everything beside it, run it, and write its documents."""
    rng = np.random.default_rng(seed)

    def some(pool):
        """Half of a pool, and in the next seed the other half."""
        halves = np.random.default_rng([seed // 2, len(pool)]).permutation(list(pool))
        return [str(each) for each in halves[seed % 2 :: 2]]

    length_m = int(rng.integers(9, 14)) * 100
    features = some(["bridge", "tunnel", "red_line", "rebuilt", "river", "earthwork"])
    homes = [*some(RECEPTORS), "桃园"]
    sites = some(SITES)
    places = [(60 + 240 * n, rng.choice([-1, 1]) * rng.uniform(30, 120)) for n in range(len(homes))]
    columns = {"name": homes, "kind": [RECEPTORS[name] for name in homes]}
    columns["households"] = rng.integers(3, 45, len(homes))
    layers = {"receptors": write_layer(folder / "homes.gpkg", shapely.points(places), **columns)}
    boxes = [shapely.box(200 * n, 500, 200 * n + 50, 540) for n in range(len(sites))]
    layers["sites"] = write_layer(folder / "sites.gpkg", boxes, name=sites, kind=[SITES[n] for n in sites])
    names = {*homes, *sites}
    if "red_line" in features:
        area = shapely.box(100, -200, 160, 200)
        layers["protected_areas"] = write_layer(
            folder / "areas.gpkg", [area], name=["松岗"], kind=["red_line"]
        )
        names.add("松岗")
    if "river" in features:
        layers["water"] = write_layer(folder / "water.gpkg", [[(650, 900), (650, -900)]], name=["柳溪"])
        names.add("柳溪")
    spans = {"bridge": (620, 680), "tunnel": (780, 880)}
    sections = [{"from": a, "to": b, "type": kind} for kind, (a, b) in spans.items() if kind in features]
    half_width_m = int(rng.integers(13, 20))
    sewage = [{"site": name, "staff": 30} for name in sites if SITES[name] in ("camp", "service_area")]
    results = run(
        folder,
        [[(0, 0), (length_m, 0)]],
        layers=layers,
        only=None,
        language="zh",
        name="某路",
        standard=["national", "liaoning-2023"][seed // 2 % 2],
        sections=sections,
        road={"land_take": half_width_m} | ({"existing_land_take": 6} if "rebuilt" in features else {}),
        traffic=[TRAFFIC],
        noise={"background": {"day": 50, "night": 42}},
        water={"sewage": sewage},
        soil={"earthwork": {"cut": 900, "fill": 500}} if "earthwork" in features else {},
    )
    write_documents(with_settings(results, "zh", form=["form", "form", "book"][seed % 3]), [], folder)
    kinds = {*features, *(RECEPTORS[name] for name in homes), *(SITES[name] for name in sites)}
    permanent_m2 = 2 * half_width_m * (length_m - 100 * ("tunnel" in features)) + 2000 * ("戊场" in sites)
    return Generated(names, kinds, length_m, permanent_m2, len(homes), sorted(folder.glob("*.docx")))


@pytest.fixture(scope="module", params=range(4))
def generated(request, tmp_path_factory):
    return generate(request.param, tmp_path_factory.mktemp("generated"))


def filed_prose(generated):
    """The sentences of the paragraphs that are not shaded."""
    paragraphs = (each for path in generated.documents for each in filed_and_shaded(path)[0])
    texts = (text for style, text in paragraphs if style in ("BodyText", "FormText"))
    return [sentence + "。" for text in texts for sentence in text.split("。") if sentence]


def test_every_name_and_kind_of_thing_in_the_prose_is_in_the_input(generated):
    claims = [sentence for sentence in filed_prose(generated) if not NO_CLAIM.search(sentence)]
    absent = [word for kind, word in KINDS.items() if kind not in generated.kinds]
    absent += {*RECEPTORS, *SITES, "松岗", "柳溪"} - generated.names
    assert [(word, sentence) for word in absent for sentence in claims if word in sentence] == []
    text = "".join(map(body_text, generated.documents))
    assert [name for name in generated.names if name not in text] == []


def test_a_figure_stated_twice_is_the_same(generated):
    text = "\n".join(filed_prose(generated))
    stated = {name: re.findall(pattern, text) for name, pattern in FIGURES.items()}
    assert {name: found for name, found in stated.items() if len(set(found)) > 1} == {}
    assert sum(len(found) > 1 for found in stated.values()) >= 5
    assert float(stated["length"][0]) == generated.length_m / 1000
    assert float(stated["permanent land"][0]) == pytest.approx(generated.permanent_m2 / 1e4, abs=0.006)
    assert int(stated["receptors predicted"][0]) == generated.receptors


def test_a_list_has_as_many_different_names_as_its_count(generated):
    lists = re.findall(r"中有 (\d+) 处噪声超标，为 ?(.*?)。", "".join(filed_prose(generated)))
    assert lists
    assert all(int(count) == len(set(names.split("、"))) for count, names in lists)


def test_our_voice_is_all_shaded_marked_and_listed(generated):
    for path in generated.documents:
        filed, shaded = filed_and_shaded(path)
        assert [text for _, text in filed if OUR_VOICE.search(text)] == []
        assert [text for text in shaded if not text.startswith(("【待补充】", "【待核实】"))] == []
        listed = [row[3] for row in document_rows(path, "待补充、待核实事项清单")]
        assert [text for text in shaded if text[5:] and text[5:] not in listed] == []
