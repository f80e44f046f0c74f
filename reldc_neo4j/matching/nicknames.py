"""Familiar forms of given names. Those that merely cut the name short (Alex, Chris) need no entry."""

_FAMILIAR_FORMS = """
abigail abby; albert al bert; alexander sasha sandy alec xander; alexandra sasha sandra lexi; alfred al fred;
amanda mandy; andrew andy drew; angela angie; ann annie nancy; anthony tony; antonio toni tony; arthur art;
barbara babs; benjamin benny; bernard bernie; catherine cathy kate katie; charles charlie chuck chas;
christina tina; cynthia cindy; daniel danny; david dave davy; deborah debbie; dmitry dima; dolores lola;
donald donnie; dorothy dot dottie; edward ed eddie ted ned; eleanor ellie nora; eugene gene;
elizabeth liz lizzie beth betty betsy lisa libby; enrique quique; francis frank; francisco paco pancho;
franklin frank; frederick freddie fritz; gabriel gabe; gerald gerry jerry; giuseppe beppe; guillermo memo;
harold hal harry; henry hank harry hal; ignacio nacho; ivan vanya; jacob jake; jacqueline jackie;
james jim jimmy jamie; jennifer jenny; jerome jerry; jessica jessie; johannes hans; john jack johnny jon;
jose pepe; joseph joe joey; judith judy; katherine kathy kate katie kitty; kathleen kathy kate;
kenneth kenny; lawrence larry; leonard lenny; louis lou; margaret maggie meg peggy marge; martin marty;
mary molly polly; matthew matty; michael mike mick mickey; mikhail misha; nathan nate; nathaniel nate;
nicholas nick nicky; patricia patty trish tricia; patrick paddy; philip pip; rebecca becky becca;
richard rick ricky dick richie; robert bob bobby robbie bert; ronald ronnie; samuel sammy; sandra sandy;
sarah sally sara; stephen steve; susan sue susie; suzanne sue; terence terry; theodore ted teddy;
theresa terry tess; thomas tom tommy; timothy timmy; victoria vicky tori; vincent vinny; virginia ginny;
vladimir volodya vova; walter wally; william bill billy willy liam; zachary zack; edwin ed; edmund ed
"""
_PAIRS = frozenset(
    (familiar, formal)
    for formal, *familiar_forms in map(str.split, _FAMILIAR_FORMS.split(";"))
    for familiar in familiar_forms
)
_FORMAL_INITIALS: dict[str, set[str]] = {}
for _familiar, _formal in _PAIRS:
    _FORMAL_INITIALS.setdefault(_familiar, set()).add(_formal[0])


def are_nicknames(a: str, b: str) -> bool:
    return (a, b) in _PAIRS or (b, a) in _PAIRS


def initials_of(given: str) -> set[str]:
    """The name's first letter, and those of the names that it is familiar for: b and r for Bob."""
    return {given[0], *_FORMAL_INITIALS.get(given, ())}
