"""The national job as the peer scripts define it."""

LCC = "+proj=lcc +lat_1=33 +lat_2=45 +lat_0=40 +lon_0=-97 +a=6370000 +b=6370000 +units=m +no_defs"
X0, Y0, CELL, NCOLS, NROWS = -2_736_000.0, -2_088_000.0, 4000.0, 1332, 1008
YEAR = 2011

# Surrogate code -> the per-well columns whose product is the weight.
SURROGATES: dict[int, tuple[str, ...]] = {
    681: ("spud", "is_oil"),
    682: ("spud", "horizontal"),
    683: ("water",),
    684: ("completed", "is_gas"),
    685: ("completed", "is_oil"),
    686: ("completed",),
    687: ("spud", "depth_ft"),
    688: ("spud", "is_gas"),
    689: ("gas",),
    692: ("spud",),
    693: ("one",),
    694: ("oil", "is_oil"),
    695: ("is_oil",),
    697: ("oil", "is_gas"),
    698: ("is_gas",),
}
MONTHLY = (683, 689, 694, 697)
