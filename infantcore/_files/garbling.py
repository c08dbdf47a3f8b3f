"""Signs that bytes read as Western European text were written in another encoding."""

import re

# What is left of a UTF-8 character. An accent before a spaced French quotation mark is not one.
_UTF8 = re.compile(rb"[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe0-\xef](?!\xa0\xbb)[\x80-\xbf]{2}")
# Western text has these in runs: spaces, dashes, quotation marks, and marks of units and notes.
_PUNCTUATION = rb"\x80\x85-\x87\x89\x91-\x97\xa0\xa7\xab\xb0\xb2\xb3\xb7\xb9\xbb"
_HIGH = rb"(?![" + _PUNCTUATION + rb"])[\x80-\xff]"
_FOREIGN = re.compile(
    b"|".join(
        [
            rb"[\x81\x8d\x8f\x90\x9d]",  # not characters in Windows-1252
            rb"(?:%b){4}" % _HIGH,  # more accents in a row than a Western word has
            rb"(?<![A-Za-z\x80-\xff])(?=[\x80-\xff]*?(?:%b){2})[\x80-\xff]+(?![A-Za-z\x80-\xff])"
            % _HIGH,  # a word with no plain letter
            rb"[\x82\x83\x88\x8b\x98\x9b][\x40-\xff][\x82-\x9f]",  # Shift JIS pairs
        ]
    )
)


def garbled(content: bytes) -> str | None:
    """Return a stretch that is implausible as Western European text, as it would be shown."""
    if found := _UTF8.search(content) or _FOREIGN.search(content):
        start = found.start()
        before = re.split(rb"[\r\n\t,;]", content[max(start - 10, 0) : start])[-1]
        after = re.split(rb"[\r\n\t,;]", content[start : start + 20])[0]
        return (before + after).decode("cp1252", "replace")
    return None
