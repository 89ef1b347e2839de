"""Fonts for a figure's text: matplotlib's own, and installed ones for scripts such as Japanese."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_DEFAULT = "DejaVu Sans"
# Fonts whose files are named so are tried first: they are plain, and wide in what they cover.
_FAVOURITES = (
    "notosanscjk-regular",
    "notosansjp",
    "hiragino",
    "yugothr",
    "meiryo",
    "ipaexg",
    "gothic",
    "sans",
)
# It has a placeholder for every character.
_PLACEHOLDERS = "lastresort"


def choose_fonts(artist: Artist) -> tuple[bool, set[str]]:
    """Give all text fonts that can show it. Says whether any is borrowed, and which characters none has."""
    texts = artist.findobj(Text)
    families, missing = families_for("".join(text.get_text() for text in texts))
    borrowed = len(families) > 1
    for text in texts:
        # A borrowed font may have no bold face.
        weight = "normal" if borrowed else text.get_fontweight()
        text.set(fontfamily=[*families, "sans-serif"], fontweight=weight)
    return borrowed, missing


def families_for(text: str) -> tuple[list[str], set[str]]:
    """Font families that together cover the text, and the characters that no installed font has."""
    families = [_DEFAULT]
    missing = _lacking(FT2Font(font_manager.findfont(_DEFAULT)), set("".join(text.split())))
    for path in _installed() if missing else ():
        # A font that is damaged, or holds only bitmaps, is passed over.
        with suppress(OSError, RuntimeError):
            font = FT2Font(path)
            if (rest := _lacking(font, missing)) != missing:
                font_manager.fontManager.addfont(path)  # matplotlib's cached list may be older than the font.
                families.append(font.family_name)
                missing = rest
        if not missing:
            break
    return families, missing


def _lacking(font: FT2Font, characters: set[str]) -> set[str]:
    return {character for character in characters if not font.get_char_index(ord(character))}


def _installed() -> Iterator[str]:
    names = {path: Path(path).name.lower() for path in font_manager.findSystemFonts()}
    ranked = sorted(names, key=lambda path: ([word not in names[path] for word in _FAVOURITES], path))
    return (path for path in ranked if _PLACEHOLDERS not in names[path])
