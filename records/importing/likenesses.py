"""Stops an import from receiving a twin: an item whose name is a slip for another's."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from records.accounts.models import User
from records.catalogue.models import Item
from records.catalogue.names import are_alike, likeness
from records.common.messages import Message
from records.importing.questions import Question
from records.journal.keys import Key
from records.journal.lookalikes import lookalikes

# As an answer, it says that every name is meant as written.
ALL = "*"
DIGITS = re.compile(r"\d+")


def ask_about_lookalikes(
    new: Mapping[Key, int], given: Collection[Key], different: Collection[str], user: User | None
) -> None:
    """Raise `Question` if a name to be received is like one in the record or in the file.

    `new` has the line of each such name, and `given` the names that the file itself brings into the record.
    `different` are the serials and tail numbers already said to be items of their own.
    """
    if ALL in different:
        return
    doubts = dict(_like_the_file(new, given, different)) | dict(_like_the_record(new, different, user))
    if not doubts:
        return
    key = min(doubts, key=new.__getitem__)
    choices = {key.number: Message("answer_different_item", "%(name)s is a different item", name=str(key))}
    if len(doubts) > 1:
        choices[ALL] = Message(
            "answer_all_different",
            "all of these are different items: %(names)s",
            names=", ".join(map(str, doubts)),
        )
    raise Question("different", doubts[key], choices, new[key])


def _like_the_record(new: Collection[Key], different: Collection[str], user: User | None) -> Iterator[tuple[Key, str]]:
    for key, items in lookalikes(key for key in new if key.number not in different).items():
        twins = [item for item in items if _may_be_one(key.number, item.number)]
        if visible := [item for item in twins if _may_see(user, item)]:
            message = Message(
                "like_one_in_record",
                "%(name)s is not in the record, but %(other)s is. If they are one item, correct the file.",
                name=str(key),
                other=visible[0].number,
            )
            yield key, message
        elif twins:
            message = Message(
                "like_another_units",
                "%(name)s is not in the record, but another unit holds an item with a name like it.",
                name=str(key),
            )
            yield key, message


def _like_the_file(
    new: Collection[Key], given: Collection[Key], different: Collection[str]
) -> Iterator[tuple[Key, str]]:
    met: dict[Key, list[str]] = defaultdict(list)
    for key in (*sorted(given), *new):
        rivals = met[key.renumbered(likeness(key.number))]
        if key in new and key.number not in different:
            twins = [number for number in rivals if number not in different and _may_be_one(key.number, number)]
            if twins:
                message = Message(
                    "like_one_in_file",
                    "The file names both %(name)s and %(other)s. If they are one item, correct the file.",
                    name=str(key),
                    other=twins[0],
                )
                yield key, message
        rivals.append(key.number)


def _may_be_one(one: str, other: str) -> bool:
    """In a numbering such as 2-10 and 21-0, the place of the mark is what tells items apart."""
    numbers, others = [list(map(int, DIGITS.findall(name))) for name in (one, other)]
    return are_alike(one, other) and (len(numbers) != len(others) or numbers == others)


def _may_see(user: User | None, item: Item) -> bool:
    return user is None or type(item).objects.for_user(user).filter(pk=item.pk).exists()
