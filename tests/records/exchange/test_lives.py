"""Random lives, with counts, untimed flights, renames and merges, sent from site to site."""

import pytest

from records.catalogue.models import WeightedCounter
from records.exchange.history import with_contents
from records.journal.chain import verify
from records.journal.models import Head
from tests.support import lives
from tests.support.seeds import seeds
from tests.support.slow_cards import assert_cards_are_right, card
from tests.support.story import tell

pytestmark = pytest.mark.parametrize("seed", seeds(2))


def test_files_bring_late_renames_and_merges(sites, seed):
    life, files = lives.life(seed), []
    with sites.at("unit"):
        lives.weigh_cycles()
        for part in filter(None, life.with_late_renames()):
            sent = Head.read().number
            tell(*part)
            files.append(sites.send(sent))
        life.merge_twins()
        whole, events = sites.send(), sites.in_force()
    for name, paths in ("in steps", [*files, whole]), ("at once", [whole, *files]):
        with sites.at(name):
            for path in paths:
                sites.receive(path)
            assert sites.in_force() == events
            assert_cards_are_right(life)
            verify()
            echo = sites.send()
    with sites.at("unit"):
        assert not sites.receive(echo).submission


def test_sites_that_began_from_one_spreadsheet_agree_after_one_merges(sites, seed):
    life = lives.life(seed)
    with sites.at("ahead"):
        lives.weigh_cycles()
        tell(*life.as_dated())
        life.merge_twins()
        path, events = sites.send(), sites.in_force()
    with sites.at("same"):
        tell(*life.as_dated())
        before_merging = sites.send()
        sites.receive(path)
        assert sites.in_force() == events
        assert_cards_are_right(life)
    with sites.at("ahead"):
        assert not sites.receive(before_merging).submission


def test_packages_bring_the_same_cards_and_the_journal_can_follow(sites, seed):
    life = lives.life(seed)
    items = {one.item for one in life.told}
    with sites.at("unit"):
        lives.weigh_cycles()
        tell(*life.as_dated())
        life.merge_twins()
        packages = []
        for item in sorted(items & {"Chip 1", "Card 2", "Box 1", "A"}, reverse=True):
            name = life.final_name(item)
            cards = {str(one): card(one) for one in with_contents(lives.row_named(name))}
            packages.append((sites.hand_over(name), cards))
        journal, events = sites.send(), sites.in_force()
    for number, (path, cards) in enumerate(packages):
        with sites.at(f"site {number}"):
            assert all(one["agree"] for one in sites.receive(path).cards)
            for name, shown in cards.items():
                assert card(lives.row_named(name)) == pytest.approx(shown), name
    with sites.at("site 0"):
        for path, _cards in packages[1:]:
            assert all(one["agree"] for one in sites.receive(path).cards)
        sites.receive(journal)
        assert sites.in_force() == events
        assert WeightedCounter.objects.get().weights == lives.CYCLES
