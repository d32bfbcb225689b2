"""What a reader asks when a file can be read in more than one way."""

from collections.abc import Mapping
from shlex import quote

from django.utils.translation import gettext as _

from records.errors import Refused
from records.journal.problems import Problem


class Question(Refused):
    """Reading again with `option` set to a key of `choices` settles it, for `column` if it names one."""

    code = "question"

    def __init__(self, option: str, message: str, choices: Mapping[str, str], line: int = 0, column: str = "") -> None:
        super().__init__(option)
        self.option, self.choices, self.line, self.column = option, choices, line, column
        self.text = str(Problem(line, self.code, message, column))

    def __str__(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        answers = [f"  {flag} {quote(value)}  ({label})" for value, label in self.choices.items()]
        advice = _("Answer with one of these options, or with “%(option)s” in a mapping:") % {"option": self.option}
        return "\n".join([self.text, advice, *answers])
