import io

import openpyxl
import pytest

from hedgelab.engine.files.data_file import DataFile


@pytest.fixture
def text_file():
    return lambda text, encoding="utf-8", name="data.csv": DataFile(name, text.encode(encoding))


@pytest.fixture
def workbook():
    def build(**sheets):
        book, saved = openpyxl.Workbook(), io.BytesIO()
        book.remove(book.active)
        for name, rows in sheets.items():
            page = book.create_sheet(name)
            for row in rows:
                page.append(row)
        book.save(saved)
        return DataFile("data.xlsx", saved.getvalue())

    return build
