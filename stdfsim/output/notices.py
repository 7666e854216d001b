"""What is said beside a result goes to standard error."""

import sys

from stdfsim.output.escaping import terminal_text


def notice(text: str) -> None:
    print("\n".join(map(terminal_text, text.split("\n"))), file=sys.stderr, flush=True)
