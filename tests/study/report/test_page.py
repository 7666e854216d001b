from stdfsim.study.report.page import Contents, Picture, write_pages


def test_a_caption_has_subscripts_and_no_other_markup(tmp_path):
    figure = Picture("Figure 1", "L̂_k and L̊_aggc of <b>mine</b>", ["figure01.png"])
    write_pages(Contents([figure], [], None, [], {}, [], []), tmp_path)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "L̂<sub>k</sub> and L̊<sub>aggc</sub> of &lt;b&gt;mine&lt;/b&gt;" in page
