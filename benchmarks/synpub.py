"""SynPub1 and SynPub2, the synthetic publication graphs of Kalashnikov and Mehrotra (2006), section 6.1.

    (:Paper {id, authors})
    (:Author {id, name})-[:MEMBER_OF]->(:Department {id, name})-[:PART_OF]->(:Organization {id, name})

From the paper: this schema, which has no citations or venues; 5,000 papers, 1,000 authors, 125 departments
and 25 organizations; about 15,000 references; unc1, unc2 and the share of known affiliations.

The paper leaves the rest open. These choices were made on plain grounds, before any accuracy was measured:

- Departments are of equal size, and so are organizations. Authors join departments at random, whatever
  their names, so two namesakes are sometimes colleagues.
- A paper has 1 to 5 authors, each count as likely as another, which gives the paper's mean of 3. A lone
  author with an ambiguous name leaves no evidence; such papers hold one reference in 15.
- Every author is as likely to lead a paper. Each co-author comes from the leader's department (70%),
  another department of the organization (20%), or another organization (10%). The byline is shuffled.
- An unknown affiliation is a missing MEMBER_OF. The author still writes with their true colleagues.
- The paper's "name17" becomes a made-up name. Any two family names are at least three edits apart.

One seed and size give the same papers and people, whatever the uncertainty and the known affiliations.
"""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from benchmarks.synpub_names import FAMILY_NAME_COUNT, name_pairs
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.files.graph_files import GraphFiles

_MOST_AUTHORS_OF_A_PAPER = 5
_SAME_DEPARTMENT, _SAME_ORGANIZATION, _ELSEWHERE = 0.7, 0.2, 0.1


@dataclass(frozen=True)
class Size:
    papers: int = 5000
    authors: int = 1000
    departments: int = 125
    organizations: int = 25

    def __post_init__(self) -> None:
        if not (self.papers >= 0 and 1 <= self.organizations <= self.departments <= self.authors):
            raise ConfigError("SynPub needs 1 <= organizations <= departments <= authors, and papers >= 0.")
        if self.authors > FAMILY_NAME_COUNT:
            raise ConfigError(f"SynPub has names for at most {FAMILY_NAME_COUNT:,} authors.")

    def scaled(self, factor: float) -> "Size":
        """More or fewer organizations of the same make-up."""
        organizations = max(1, round(self.organizations * factor))
        counts = (self.papers, self.authors, self.departments, self.organizations)
        return Size(*(count * organizations // self.organizations for count in counts))


PAPER_SIZE = Size()


class SynPub(NamedTuple):
    graph: GraphFiles
    truth: list[tuple[str, int, str]]
    """The paper's id, the position in its `authors`, and the author's id."""


def synpub1(
    unc1: float = 2.0, *, known_affiliations: float = 1.0, size: Size = PAPER_SIZE, seed: int = 0
) -> SynPub:
    """There are `unc1` authors for each name: author k has name k modulo the number of names."""
    if not 1 <= unc1 <= size.authors:
        raise ConfigError("unc1 must lie between 1 and the number of authors.")
    distinct = name_pairs(round(size.authors / unc1), _stream(seed, "names"))
    names = [distinct[author % len(distinct)][0] for author in range(size.authors)]
    return _generate(names, 0.0, known_affiliations, size, seed)


def synpub2(
    unc2: float = 0.95, *, known_affiliations: float = 1.0, size: Size = PAPER_SIZE, seed: int = 0
) -> SynPub:
    """A share `unc2` of the references give an initial, which fits two authors. A full name fits one."""
    if not 0 <= unc2 <= 1:
        raise ConfigError("unc2 must lie between 0 and 1.")
    if size.authors % 2:
        raise ConfigError("SynPub2 needs an even number of authors.")
    pairs = name_pairs(size.authors // 2, _stream(seed, "names"))
    names = [pair[half] for half in (0, 1) for pair in pairs]
    return _generate(names, unc2, known_affiliations, size, seed)


def _stream(seed: int, purpose: str) -> Random:
    return Random(f"{seed} {purpose}")


def _generate(names: list[str], abbreviated: float, known: float, size: Size, seed: int) -> SynPub:
    if not 0 <= known <= 1:
        raise ConfigError("known_affiliations must lie between 0 and 1.")
    # Seat s lies in department s * departments // authors, so colleagues hold adjacent seats.
    seated = _stream(seed, "seats").sample(range(size.authors), size.authors)
    graph = _people(names, seated, known, size, seed)
    bylines = _bylines(size, _stream(seed, "papers"))
    references = sum(map(len, bylines))
    short = _share_of(references, abbreviated, _stream(seed, "initials"))
    truth: list[tuple[str, int, str]] = []
    for paper, seats in enumerate(bylines):
        texts = []
        for position, seat in enumerate(seats):
            name = names[seated[seat]]
            texts.append(f"{name[0]}. {name.split()[1]}" if len(truth) in short else name)
            truth.append((f"paper{paper}", position, f"author{seated[seat]}"))
        graph.add_node("Paper", {"id": f"paper{paper}", "authors": texts})
    return SynPub(graph, truth)


def _share_of(count: int, share: float, random: Random) -> set[int]:
    """A larger share contains a smaller one."""
    return set(random.sample(range(count), count)[: round(share * count)])


def _people(names: list[str], seated: list[int], known: float, size: Size, seed: int) -> GraphFiles:
    graph = GraphFiles()

    def add(label: str, count: int) -> list[int]:
        return [
            graph.add_node(label, {"id": f"{label.lower()}{k}", "name": f"{label} {k}"}) for k in range(count)
        ]

    authors = [graph.add_node("Author", {"id": f"author{k}", "name": name}) for k, name in enumerate(names)]
    departments, organizations = add("Department", size.departments), add("Organization", size.organizations)
    for number, department in enumerate(departments):
        graph.add_relationship(
            department, organizations[number * size.organizations // size.departments], "PART_OF"
        )
    for seat in sorted(_share_of(size.authors, known, _stream(seed, "affiliations"))):
        graph.add_relationship(
            authors[seated[seat]], departments[seat * size.departments // size.authors], "MEMBER_OF"
        )
    return graph


def _bylines(size: Size, random: Random) -> list[list[int]]:
    """The seats of each paper's authors."""
    bylines = []
    for _ in range(size.papers):
        count = min(random.randint(1, _MOST_AUTHORS_OF_A_PAPER), size.authors)
        seats = [random.randrange(size.authors)]
        circles = _circles(seats[0], size)
        while len(seats) < count:
            [(outer, inner)] = random.choices(circles, (_SAME_DEPARTMENT, _SAME_ORGANIZATION, _ELSEWHERE))
            # Drawing again within the circle keeps the three shares as stated.
            if len(outer) - len(inner) > sum(seat in outer and seat not in inner for seat in seats):
                while (seat := random.choice(outer)) in inner or seat in seats:
                    pass
                seats.append(seat)
        random.shuffle(seats)
        bylines.append(seats)
    return bylines


def _circles(seat: int, size: Size) -> list[tuple[range, range]]:
    """The seats of the department, the organization and everyone, each with those of the circle inside it."""
    department = seat * size.departments // size.authors
    organization = department * size.organizations // size.departments
    own = _members(range(department, department + 1), size.departments, size.authors)
    siblings = _members(range(organization, organization + 1), size.organizations, size.departments)
    near = _members(siblings, size.departments, size.authors)
    return [(own, range(0)), (near, own), (range(size.authors), near)]


def _members(groups: range, group_count: int, member_count: int) -> range:
    """The members m for which m * group_count // member_count is one of `groups`."""
    first, stop = (
        (group * member_count + group_count - 1) // group_count for group in (groups.start, groups.stop)
    )
    return range(first, stop)
