"""The tables in a web page or an XML spreadsheet, which sites often hand out as .xls."""

from html.parser import HTMLParser

WIDEST = 16_384  # Excel's limit


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[list[list[str]]] = []
        self.open: list[list[list[str]]] = []  # a page may be laid out with tables inside tables
        self.cell: int | None = None
        self.spanned: dict[int, int] = {}  # by column, the last row that a tall cell covers

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        sizes = {name: min(int(size), WIDEST) for name, size in attrs if size and size.isdecimal()}
        if tag == "table":
            self.found.append([])
            self.open.append(self.found[-1])
            self.cell, self.spanned = None, {}
        elif tag in ("tr", "row") and self.open:
            self.open[-1].append([])
            self.cell = None
        elif tag in ("td", "th", "cell") and self.open and self.open[-1]:
            rows, row = self.open[-1], self.open[-1][-1]
            while len(row) + 1 < sizes.get("ss:index", 0) or self.spanned.get(len(row), 0) >= len(
                rows
            ):
                row.append("")
            self.cell = len(row)
            for _ in range(max(sizes.get("colspan", 1), sizes.get("ss:mergeacross", 0) + 1)):
                self.spanned[len(row)] = len(rows) + sizes.get("rowspan", 1) - 1
                row.append("")
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("table", "td", "th", "cell"):
            self.cell = None
        if tag.removeprefix("ss:") == "table" and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.open[-1][-1][self.cell] += data


def tables_in(text: str) -> dict[str, list[list[str]]]:
    parser = _Tables()
    parser.feed(text)
    return {
        f"table {number}": [[" ".join(cell.split()) for cell in row] for row in rows]
        for number, rows in enumerate(parser.found, 1)
    }
