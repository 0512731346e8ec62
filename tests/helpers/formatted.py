"""Workbooks whose meaning lies in their formats and formulas, as XlsxWriter writes them."""

import io

import xlsxwriter

ASK = None
HEADER = ["Bidder", "Lots", "Price"]


def _struck_tail(sheet, style):
    _fill(sheet, HEADER, ["Ann", "", 100], ["Bo", "South", 75])
    sheet.write_rich_string("B2", "North", style(font_strikeout=True), ", South")


def _struck_start(sheet, style):
    _fill(sheet, HEADER, ["Ann", "", 100], ["Bo", "North", 60])
    sheet.write_rich_string("B2", style(font_strikeout=True), "North, ", style(), "South")


def _struck_column(sheet, style):
    sheet.set_column("C:C", 12, style(font_strikeout=True))
    _fill(sheet, ["Bidder", "Lot A", "Lot B", "Lot C"], ["Ann", 100, 50, 7], ["Bo", 90, 70, 9])


def _struck_by_condition(sheet, style):
    _fill(sheet, [*HEADER, "Notes"], ["Ann", "North", 100, "by post"], ["Bo", "North", 60, ""])
    rule = {"type": "formula", "criteria": '=$D2="by post"', "format": style(font_strikeout=True)}
    sheet.conditional_format("A2:C3", rule)


def _merged_sum(sheet, style):
    _fill(sheet, [*HEADER, "Notes"], ["Ann", "North", "=SUM(D2:D3)"], ["Bo", "South", 30])
    sheet.merge_range("D2:D3", 45, style())


def _arithmetic(sheet, style):
    _fill(sheet, HEADER, ["Ann", "North", "=4*25.5"], ["Bo", "North", 60], ["Cy", "South", "=C3/2"])


def _other_function(sheet, style):
    _fill(sheet, HEADER, ["Ann", "North", "=MAX(90,95)"], ["Bo", "North", 60])


def _array(sheet, style):
    _fill(sheet, HEADER, ["Ann", "North"], ["Bo", "South"], ["Cy", "South", 50])
    sheet.write_array_formula("C2:C3", "{=30*3}")


def _two_currencies(sheet, style):
    _fill(sheet, HEADER, ["Ann", "North"], ["Bo", "North"])
    sheet.write("C2", 100, style(num_format=7))  # one of the built-in formats, in dollars
    sheet.write("C3", 95, style(num_format="[$€-407] #,##0.00"))


def _struck(skipped, counted):
    return {"": ASK, "struck=skip": skipped, "struck=read": counted}


# The best total under each option.
WORKBOOKS = {
    "struck-tail": (_struck_tail, _struck(175, 100)),
    "struck-start": (_struck_start, _struck(160, 100)),
    "struck-column": (_struck_column, _struck(109, 179)),
    "struck-by-condition": (_struck_by_condition, _struck(ASK, 100)),
    "merged-sum": (_merged_sum, {"": 75}),
    "arithmetic": (_arithmetic, {"": 132}),
    "other-function": (_other_function, {"": ASK}),
    "array": (_array, {"": 180}),
    "two-currencies": (_two_currencies, {"": ASK}),
}


def _fill(sheet, *rows):
    for line, row in enumerate(rows):
        sheet.write_row(line, 0, row)


def by_xlsxwriter(name):
    with xlsxwriter.Workbook(out := io.BytesIO(), {"in_memory": True}) as book:
        WORKBOOKS[name][0](book.add_worksheet("Bids"), lambda **traits: book.add_format(traits))
    return out.getvalue()
