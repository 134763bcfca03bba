import pytest


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file. In text, " / " separates lines."""

    def save(content, name="input.txt"):
        path = tmp_path / name
        is_text = isinstance(content, str)
        path.write_bytes(content.replace(" / ", "\n").encode() if is_text else content)
        return path

    return save
