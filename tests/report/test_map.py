"""The report's map, by mouse, keyboard and touch in headless Chromium."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from report_pages import by_cell, mapped

import gisalloc
from gisalloc._formats.layers.qgis_styles import colour_classes

# Wise and Denton meet near -97.39. The first two wells are in one cell, across that line.
BORDER_WELLS = """\
well_id,lon,lat,well_type
W1,-97.405,33.2,gas
D1,-97.39,33.2,gas
W2,-97.7,33.3,gas
"""
BORDER_TONS = "fips,scc,pollutant,tons\n48497,2310021302,NOX,1\n48121,2310021302,NOX,30\n"


@pytest.fixture(scope="module")
def border(tmp_path_factory):
    folder = tmp_path_factory.mktemp("border")
    (folder / "wells.csv").write_text(BORDER_WELLS)
    (folder / "tons.csv").write_text(BORDER_TONS + "48121,2310021302,CO,7\n")
    (folder / "gisalloc.toml").write_text(
        'format = 1\nyear = 2011\n[wells]\npath = "wells.csv"\n[inventory]\npath = "tons.csv"\n'
        '[[grids]]\nname = "CONUS4k"\n'
    )
    return gisalloc.run_project(folder)


def picture(page):
    return page.evaluate("started.map.map.draw(), started.map.map.canvas.toDataURL()")


def cell_in(tip):
    return np.array(re.search(r"Column (\d+), row (\d+)", tip.inner_text()).groups(), int)


def centre_and_scale(page):
    return page.evaluate("[...started.map.map.centre, started.map.map.scale]")


def test_the_map_follows_its_menus(example, open_report):
    page = open_report(example)
    title, pictures = page.locator("#map-title"), [picture(page)]
    expect(title).to_have_text("VOC, 2011 · CONUS4k (4 km cells)")  # there is more VOC than NOX
    for menu, label, words in [
        ("map_year", "2025", "VOC, 2025"),
        ("map_field", "NOX", "NOX, 2025"),
        ("map_category", "Drill rigs", "NOX, Drill rigs, 2025"),
        ("map_month", "July", "NOX, Drill rigs, July 2025"),
        ("map_view", "BARNETT12 (12 km cells)", "BARNETT12"),
        ("map_view", "Tracts", "Tracts"),
        ("map_view", "Counties", "Counties"),
        ("map_field", "689 Gas production at all wells", "all wells, 2011"),
    ]:
        page.choose(**{menu: label})
        expect(title).to_contain_text(words)
        pictures.append(picture(page))
    expect(page.locator("#map-legend")).to_contain_text("Mcf in each county")
    gas = example.wells.sites.groupby("fips")["gas_mcf"].sum()
    assert {k[-6:-1]: v for k, v in mapped(page).items()} == pytest.approx(gas[gas > 0].to_dict())
    page.click("#map-zoom-in")
    pictures.append(picture(page))
    assert len(set(pictures)) == len(pictures)

    page.choose(map_field="NOX")
    expect(title).to_contain_text("NOX, Drill rigs, July 2025")  # the surrogate lost no choice


def test_every_cell_and_tract_agrees_with_the_csv_files(example, open_report):
    page, kept = open_report(example), "pollutant == 'NOX' and year == 2025"
    page.choose(map_field="NOX", map_year="2025")
    for grid, label in (("CONUS4k", "4 km"), ("BARNETT12", "12 km")):
        page.choose(map_view=f"{grid} ({label} cells)")
        rows = pd.read_csv(example.folder / grid / "emissions.csv").query(kept)
        assert mapped(page) == pytest.approx(by_cell(rows), rel=2e-5)
    page.choose(map_view="Tracts")
    rows = pd.read_csv(example.folder / "tracts/emissions.csv").query(kept)
    due = {f"Tract {row.tract}": row.tons for row in rows.itertuples()}
    assert mapped(page) == pytest.approx(due, rel=2e-5)


def test_a_categorys_month_is_its_tons_by_the_written_profile_and_surrogate(example, open_report):
    page = open_report(example)
    page.choose(map_field="NOX", map_category="Drill rigs", map_month="July")

    tons = pd.read_csv(example.folder / "inventory.csv")
    tons = tons.query("scc == 2310000220 and pollutant == 'NOX' and year == 2011").set_index("fips")
    shares = pd.read_csv(example.folder / "temporal_orl.csv").query("SCC == 2310000220")
    july = tons["tons"] * shares.set_index("FIPS").iloc[:, 7]
    (code,) = set(example.assignments.query("scc == '2310000220'")["used"])
    file, names = example.folder / f"CONUS4k/smoke/USA_{code}.txt", ["fips", "col", "row", "share"]
    rows = pd.read_csv(file, sep="\t", comment="#", usecols=range(1, 5), names=names)
    due = by_cell(rows.assign(tons=rows["share"] * rows["fips"].map(july)))
    assert len(due) > 10
    assert mapped(page) == pytest.approx(due, rel=4e-5)


def test_pointing_at_a_cell_gives_its_tons(example, open_report):
    page = open_report(example)
    rows = pd.read_csv(example.folder / "CONUS4k/emissions.csv")
    west, south, east, north = rows[["col", "row"]].agg(["min", "max"]).to_numpy().ravel()
    top = rows.query("pollutant == 'VOC' and year == 2011").nlargest(1, "tons").iloc[0]
    box = page.locator("canvas").first.bounding_box()
    cell = 0.9 * box["height"] / (north - south + 1)  # the map opens filling 90% of its height
    x = box["width"] / 2 + (top["col"] - (west + east) / 2) * cell
    y = box["height"] / 2 - (top["row"] - (south + north) / 2) * cell

    page.hover("#map-canvas", position={"x": x, "y": y})

    lines = page.locator("#map-tip div").all_inner_texts()
    assert lines[:2] == ["VOC, 2011", f"Column {top['col']}, row {top['row']}"]
    assert float(lines[2].removesuffix(" tons a year")) == float(f"{top['tons']:.3g}")


def test_a_shared_cell_gives_each_county_its_own_part_and_follows_the_menu(border, open_report):
    page = open_report(border)
    page.choose(map_county="Wise, TX (48497)")
    numbers = page.locator("#map-largest td.number")
    expect(page.locator("#map-largest caption")).to_have_text("2 cells of Wise, TX (48497)")
    assert sorted(numbers.all_inner_texts()) == ["0.5", "0.5", "0.5", "30.5"]

    page.click("#map-largest tr:has-text('30.5') button")
    lines = page.locator("#map-tip div")
    parts = ["30 from Denton, TX (48121)", "0.5 from Wise, TX (48497)"]
    expect(lines).to_have_text(["NOX, 2011", re.compile("Column"), "30.5 tons a year", *parts])
    page.choose(map_field="CO")
    parts = ["7 tons a year", "All from Denton, TX (48121)"]
    expect(lines).to_have_text(["CO, 2011", re.compile("Column"), *parts])


def test_the_keyboard_reads_moves_and_zooms(example, open_report):
    page = open_report(example)
    tip, fitted = page.locator("#map-tip"), centre_and_scale(page)
    page.press("#map-canvas", "ArrowRight")
    largest = cell_in(page.locator("#map-largest td").first)
    assert (cell_in(tip) == largest).all()
    for key, step in (("Right", (1, 0)), ("Left", (-1, 0)), ("Up", (0, 1)), ("Down", (0, -1))):
        before = np.array(page.evaluate("started.map.pinned"))
        page.keyboard.press(f"Arrow{key}")
        assert page.evaluate("started.map.pinned") - before == pytest.approx(4000 * np.array(step))
    assert (cell_in(tip) == largest).all()

    page.keyboard.press("Shift+ArrowRight")
    assert centre_and_scale(page)[0] > fitted[0]
    page.keyboard.press("+")
    assert centre_and_scale(page)[2] == 2 * fitted[2]
    page.keyboard.press("Home")
    assert centre_and_scale(page) == fitted
    page.keyboard.press("Escape")
    expect(tip).to_be_hidden()


def test_fingers_read_move_and_zoom(example, open_report):
    page = open_report(example, phone=True)
    place = "(({map}) => map.pixelAt(started.map.firstPoint()))(started.map)"
    page.tap("#map-canvas", position=dict(zip("xy", page.evaluate(place), strict=True)))
    largest = page.locator("#map-largest button").first.inner_text()
    expect(page.locator("#map-tip")).to_contain_text(largest)

    box, screen = page.locator("#map-canvas").bounding_box(), page.context.new_cdp_session(page)

    def drag(*fingers):
        for kind, share in (("Start", 0), ("Move", 0.5), ("Move", 1), ("End", None)):
            points = [
                {"x": box["x"] + x + share * dx, "y": box["y"] + y + share * dy}
                for x, y, dx, dy in (fingers if share is not None else [])
            ]
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    x, y, scale = centre_and_scale(page)
    drag((150, 150, 40, 80))
    assert centre_and_scale(page) == pytest.approx([x - 40 / scale, y + 80 / scale, scale])
    drag((130, 180, -50, 0), (230, 180, 50, 0))
    assert centre_and_scale(page)[2] == pytest.approx(2 * scale)


def test_a_tap_on_a_listed_cell_scrolls_back_to_it_on_the_map(example, open_report):
    page = open_report(example, phone=True)  # a new page: Chromium may drop a tap after a swipe
    page.evaluate("byId('map-largest').scrollIntoView()")
    page.locator("#map-largest button").last.tap()
    for part in ("#map-mark", "#map-tip"):
        expect(page.locator(part)).to_be_in_viewport()


def test_a_tap_on_a_listed_cell_brings_it_into_a_zoomed_map(example, open_report):
    page = open_report(example, phone=True)
    fitted = centre_and_scale(page)
    # Zoomed by script and drawn at once, since Chromium may drop a tap that follows a gesture.
    page.evaluate("started.map.map.zoom(8, [0, 0]), started.map.map.draw()")
    zoomed = centre_and_scale(page)
    assert zoomed[2] == 8 * fitted[2]
    page.evaluate("byId('map-largest').scrollIntoView()")
    listed = page.locator("#map-largest button").last

    listed.tap()

    expect(page.locator("#map-tip div").nth(1)).to_have_text(listed.inner_text())
    for part in ("#map-mark", "#map-tip"):
        expect(page.locator(part)).to_be_in_viewport()
    *centre, scale = centre_and_scale(page)
    assert centre != zoomed[:2]  # the cell was out of view
    assert scale == zoomed[2]


@pytest.mark.parametrize("phone", [False, True], ids=["desk", "phone"])
def test_names_are_legible_and_cover_no_cell_and_the_page_fits(example, open_report, phone):
    page = open_report(example, phone=phone)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]

    shown, drawn, rooms, cells = page.evaluate("""() => {
        const { map, view, layer } = started.map;
        const corners = ({ box: [w, s, e, n] }) => [...map.pixelAt([w, n]), ...map.pixelAt([e, s])];
        const cells = view.shapes.filter((_, at) => layer.byPlace[at]).map(corners);
        return [map.canvas.clientWidth, map.width, map.names.map(each => each.room), cells] }""")
    rooms, cells = np.array(rooms)[:, None], np.array(cells)
    assert len(rooms) >= 5
    assert ((rooms[..., 3] - rooms[..., 1]) * shown / drawn > 11.9).all()
    meet = (rooms[..., :2] < cells[:, 2:]) & (cells[:, :2] < rooms[..., 2:])
    assert not meet.all(axis=2).any()


def test_every_year_and_month_has_the_same_colour_scale(example, open_report):
    page = open_report(example)
    page.choose(map_field="NOX", map_view="Counties")
    legend = page.locator("#map-legend")
    annual, first = legend.inner_html(), picture(page)
    page.choose(map_year="2025")
    assert legend.inner_html() == annual
    assert picture(page) != first

    page.choose(map_month="January")
    monthly = legend.inner_html()
    page.choose(map_month="July", map_year="2011")
    assert legend.inner_html() == monthly != annual


def test_the_page_cuts_its_classes_as_the_qgis_styles_do(small, open_report):
    page, random = open_report(small), np.random.default_rng(2)
    samples = [random.lognormal(mean, width, 300) for mean in (-2, 6) for width in (0.2, 1, 2)]
    for values in [*samples, random.geometric(0.2, 300).astype(float)]:
        cut = page.evaluate("v => colourClasses(v).map(each => each.label)", values.tolist())
        assert cut == [each.label for each in colour_classes(values)]


def test_after_back_and_reload_the_menus_and_the_map_agree(example, open_report):
    page = open_report(example)
    page.choose(map_field="NOX", map_year="2025", map_view="Tracts")
    page.click("nav >> text=Balance")

    def leave_and_return():
        page.goto("about:blank")
        page.go_back()

    for move in (leave_and_return, page.reload, page.go_back):
        move()
        expect(page.locator("#map-title")).to_have_text("NOX, 2025 · Tracts")
        menus = page.locator("#map-field, #map-year, #map-view").locator("option:checked")
        expect(menus).to_have_text(["NOX", "2025", "Tracts"])
