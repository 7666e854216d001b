from scripts.install import for_uv, pip_settings

LISTING = r"""
:env:.index-url='https://user:a=b@mirror.invalid/simple'
:env:.no-index='0'
download.proxy='http://proxy.invalid'
global.extra-index-url='\nfile:///one\nfile:///two'
global.find-links='/unused'
global.index-url='https://other.invalid/simple'
install.find-links='/wheels /more'
"""


def test_uv_looks_where_pip_would():
    options, variables = for_uv(pip_settings(LISTING))
    assert options[2:] == ["--find-links=/wheels", "--find-links=/more"]
    assert variables == {
        "UV_DEFAULT_INDEX": "https://user:a=b@mirror.invalid/simple",
        "UV_INDEX": "file:///one file:///two",
    }
    assert "--no-index" in for_uv(pip_settings("global.no-index='True'"))[0]
