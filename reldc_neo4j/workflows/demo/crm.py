"""A made-up sales database in which names alone fail.

(:Contact {name, email})-[:WORKS_AT]->(:Company)<-[:WITH]-(:Meeting {staff})<-[:HOSTED]-(:Employee)
(:Contact)-[:ATTENDED]->(:Meeting) (:Employee)-[:IN_TEAM]->(:Team)

A person was entered as a contact up to three times, in different spellings, and some have namesakes. The
older meetings are linked to their hosts. The newer ones only name them, as "D. White".
"""

from dataclasses import dataclass, field
from itertools import product
from random import Random

from reldc_neo4j.files.graph_records import GraphFiles

CONFIG = """[graph]
key = "id"

[duplicates.contacts]
label = "Contact"
match = { name = "person", email = "email" }
distinct_within = ["ATTENDED"]

[references.hosts]
context = "Meeting"
property = "staff"
target = "Employee"
match = { name = "person" }
relationship = "HOSTED"
"""
_GIVEN_NAMES = """Daniel/Dan David/Dave Donald/Don Deborah/Debbie Diana Michael/Mike Margaret/Maggie
Matthew/Matt Maria Mei Samuel/Sam Susan/Sue Stephen/Steve Sofia Sanjay James/Jim Jennifer/Jenny Joseph/Joe
Julia Jorge Robert/Bob Rebecca/Becky Richard/Rick Rosa Rahul Andrew/Andy Alexander/Alex Anna Amara Aiko"""
_FAMILY_NAMES = """White Keller Novak Okafor Larsen Moreno Tanaka Singh Fischer Rossi Haddad Walsh Dubois
Chen Silva Petrov Nguyen Berger Kowalski Jensen Murphy Santos Yilmaz Cohen Mensah Olsen Ferrari Sharma
Castro Weber"""
_BRANDS = "Alder Birch Cedar Dune Ember Fjord Granite Harbor Iris Juniper Kestrel Lumen Maple Nimbus Osprey"
_TRADES = "Foods Freight Labs Media Metals Optics Textiles Tools"
_TOPICS = ("Kick-off", "Review", "Pricing", "Renewal", "Workshop", "Site visit")
_TEAMS = 20
_TEAM_SIZE = 6
_PEOPLE_OF_A_COMPANY = 5
_MEETINGS_OF_A_COMPANY = 8
_UNLINKED = 0.25  # the share of meetings that only name their hosts
_STAND_INS = 0.05  # of meetings with a host from another team
_WITH_EMAIL = 0.4  # of contacts
_WITH_EMPLOYER = 0.9  # of contacts


@dataclass
class Crm:
    graph: GraphFiles = field(default_factory=GraphFiles)
    people: dict[str, str] = field(default_factory=dict)  # who each contact is
    hosts: dict[tuple[str, int], str] = field(default_factory=dict)  # by meeting and position

    def add(self, label: str, **properties: object) -> int:
        given = {name: value for name, value in properties.items() if value}
        return self.graph.add_node(label, {"id": f"{label[0].lower()}{len(self.graph.nodes)}", **given})

    def value(self, node: int, name: str = "id") -> str:
        return str(self.graph.nodes[node].properties[name])


def generate_crm() -> Crm:
    """The same every time."""
    crm = Crm()
    random = Random(0)
    given_names = _GIVEN_NAMES.split()
    family_names = _FAMILY_NAMES.split()
    # Few family names, so that most initials fit several employees.
    staff = iter(random.sample(list(product(given_names, family_names[:8])), _TEAMS * _TEAM_SIZE))
    teams = []
    for number in range(1, _TEAMS + 1):
        team = crm.add("Team", name=f"Sales {number}")
        names = (next(staff) for _ in range(_TEAM_SIZE))
        teams.append([crm.add("Employee", name=f"{given.split('/')[0]} {family}") for given, family in names])
        for employee in teams[-1]:
            crm.graph.add_relationship(employee, team, "IN_TEAM")
    for number, words in enumerate(product(_BRANDS.split(), _TRADES.split())):
        company = crm.add("Company", name=" ".join(words))
        drawn = zip(
            *(random.sample(pool, _PEOPLE_OF_A_COMPANY) for pool in (given_names, family_names)), strict=True
        )
        people = [_add_person(crm, random, company, *name) for name in drawn]
        for _ in range(_MEETINGS_OF_A_COMPANY):
            _add_meeting(crm, random, company, people, teams[number % _TEAMS], random.choice(teams))
    return crm


def _add_person(crm: Crm, random: Random, company: int, given_forms: str, family: str) -> list[int]:
    """Returns their contacts."""
    forms = given_forms.split("/")
    place = random.randrange(1, len(family) - 1)
    slipped = family[:place] + family[place + 1] + family[place] + family[place + 2 :]
    full = f"{forms[0]} {family}"
    spellings = [
        full,
        f"{forms[-1]} {family}",
        f"{full[0]}. {family}",
        f"{family}, {forms[0]}",
        f"{forms[0]} {slipped}",
    ]
    email = f"{full.replace(' ', '.')}@{crm.value(company, 'name').replace(' ', '-')}.example".lower()
    contacts = [
        crm.add("Contact", name=name, email=random.random() < _WITH_EMAIL and email)
        for name in (full, *random.sample(spellings, random.randrange(3)))
    ]
    for contact in contacts:
        crm.people[crm.value(contact)] = email
        if random.random() < _WITH_EMPLOYER:
            crm.graph.add_relationship(contact, company, "WORKS_AT")
    return contacts


def _add_meeting(
    crm: Crm, random: Random, company: int, people: list[list[int]], team: list[int], other_team: list[int]
) -> None:
    hosts = random.sample(team, random.randint(1, 3))
    if random.random() < _STAND_INS and other_team is not team:
        hosts.append(random.choice(other_team))
    names = [crm.value(host, "name").split() for host in hosts] if random.random() < _UNLINKED else []
    title = f"{random.choice(_TOPICS)} with {crm.value(company, 'name')}"
    meeting = crm.add("Meeting", title=title, staff=[f"{given[0]}. {family}" for given, family in names])
    crm.graph.add_relationship(meeting, company, "WITH")
    for position, host in enumerate(hosts):
        if names:
            crm.hosts[crm.value(meeting), position] = crm.value(host)
        else:
            crm.graph.add_relationship(host, meeting, "HOSTED")
    for contacts in random.sample(people, random.randint(1, 3)):
        crm.graph.add_relationship(random.choice(contacts), meeting, "ATTENDED")
