"""Binary formats that people mistake for text, each with what to do about it."""

import re

ZIP, PARQUET = b"PK\x03\x04", b"PAR1\x15"

_KINDS = {
    re.escape(ZIP) + rb"(?s:.{26})mimetypeapplication/vnd\.oasis": (
        "an OpenDocument file",
        "save it as CSV, XLSX or plain text",
    ),
    re.escape(ZIP): (
        "a zip archive, a workbook, a document or a model",
        "unpack it, export the sheet as CSV, or save the document as plain text",
    ),
    rb"PAR1[\x00-\x08\x15-\x1f]": (
        "a Parquet file",
        "give it alone as the corpus, or export it as CSV",
    ),
    rb"\xd0\xcf\x11\xe0": (
        "an old or encrypted Excel or Word file",
        "save it as XLSX, CSV or plain text, with no password",
    ),
    rb"%PDF-[12]": (
        "a PDF file",
        "extract its text with pdftotext, and put one sentence on a line",
    ),
    rb"\xde\x12\x04\x95|\x95\x04\x12\xde": (
        "a compiled gettext catalogue",
        "turn it into PO with 'msgunfmt FILE -o FILE.po'",
    ),
    rb"SQLite format 3\0": (
        "an SQLite database, such as a Trados memory",
        "export it as TMX or CSV",
    ),
    rb"ARROW1\0|\xff\xff\xff\xff(?s:..)\0\0": ("an Arrow file", "save it as Parquet or JSON Lines"),
    rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[\0 ][0 ]": ("an archive of files", "unpack it first"),
}


def refusal(head: bytes) -> str | None:
    """Return what to say of a file that starts so, if it is of a known binary format."""
    for pattern, (name, remedy) in _KINDS.items():
        if re.match(pattern, head):
            return f"this is {name}, not text; {remedy}"
    return None
