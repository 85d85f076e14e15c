"""The names of pressure tiers, such as LP, MD or `medium pressure`."""

import re

_TIER = re.compile(
    r"(?<![a-z])(?:(mp[abc]|[lmihb]p|[nmhl]d)|(low|medium|intermediate|high)[\W_]*pressure|(nieder|mittel|hoch)druck"
    r"|(\d+[\W_]*m?bar))(?![a-z])",
    re.IGNORECASE,
)
_EMPTY_BRACKETS = re.compile(r"\(\W*\)")
LOW_TIERS = ("LP", "BP", "ND", "LD")


def tier_in(name: str) -> str | None:
    """In one spelling."""
    if not (found := _TIER.search(name[:100])):
        return None
    if found[2] or found[3]:
        return f"{found[2][0]}P".upper() if found[2] else f"{found[3][0]}D".upper()
    return re.sub(r"[\W_]", "", found[0]).upper()


def without_tier(name: str) -> str:
    return _EMPTY_BRACKETS.sub("", _TIER.sub("", name[:100], count=1)).strip(" ,-:")
