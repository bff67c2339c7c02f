"""The bytes of a file as text, in the encodings that editors save."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# The characters of Windows-1252 that occur in equations. Other code pages give these bytes letters
# that no equation has, so they are safe to read this way; anything else needs the encoding's name.
_WESTERN = set("\xa0²³¹·×÷¼½¾´‘’“”–—µ")


def _unmarked_encoding(data: bytes) -> str:
    """Tell UTF-16 and UTF-32 without a mark by their zero bytes, since an equation is mostly ASCII."""
    head = data[:4096]
    zeros = [2 * head[i::4].count(0) > len(head[i::4]) for i in range(4)]
    wide = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return wide.get((zeros[0], zeros[1], zeros[2], zeros[3]), "utf-8")


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return the text of a file with ``\\n`` for its line ends; ``encoding`` overrides what the bytes show."""
    name = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_encoding(data))
    try:
        text = data.decode(name)
    except LookupError:
        raise ValueError(f"{name} is not the name of a text encoding") from None
    except UnicodeDecodeError as error:
        text = data.decode("cp1252", "replace")
        if encoding or name != "utf-8" or not all(c.isascii() or c in _WESTERN for c in set(text)):
            raise ValueError(
                f"byte {error.start + 1} of the input is not valid {name}; save it as UTF-8, or give --encoding"
            ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
