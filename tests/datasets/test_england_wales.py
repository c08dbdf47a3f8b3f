"""The table by week of gestation, against the totals that the workbook prints."""


def test_the_weeks_and_the_rows_left_out_make_the_printed_totals(load_original):
    table = load_original("england-wales").set_index("week")
    left_out = [159 + 2214, 1, 146 + 32 + 32, 7 + 4, 9 + 17]
    assert (table.sum() + left_out).tolist() == [605_060, 2408, 1385, 379, 585]
    assert table["stillbirths"].gt(0).idxmax() == 24
    assert table["births"].idxmax() == 39
