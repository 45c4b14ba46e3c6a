"""Streamlit reads nearly every string as Markdown. This keeps users' text as they typed it."""

import re

_JOINER = "\u2060"


def escape(text: str) -> str:
    # Emoji codes, bare links and arrows are rewritten after backslashes are removed, so an invisible character
    # breaks those up instead.
    broken = re.sub(
        r"(:(?=[\w+/-]+:|//|material/)|www(?=\.)|@(?=\w)|<(?=[-=])|-(?=[->])|[>~](?==))", rf"\1{_JOINER}", text
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(broken.splitlines()).strip())
