"""What the English round a formula says about it."""

from __future__ import annotations

import re


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b".replace(" ", r"[-\s]+"), re.IGNORECASE)


EQUILIBRIUM = _words(
    r"equilibri\w+|steady states?|(?:fixed|critical|singular|stationary|rest) (?:points?|states?)"
    r"|singularit\w+|stationary solutions?|DFE|operating points?"
    r"|(?:coexistence|endemic|extinction|(?:disease|predator|prey) (?:free|only))"
    r" (?:points?|states?)"
)
STATE = _words(r"states?")
NO_EQUILIBRIUM = _words(
    r"(?:final|target|desired|reference|current|perturbed|observed|any|a) states?|"
    r"not|no|never|cannot|neither|initial\w*|start\w*|intervals?|\w*vectors?(?! field)"
    r"|translat\w+|shift\w*|mov\w+|bring\w*|infinit\w+|pseudo\w*|virtual|tangen\w+|near|close|approximat\w+"
    r"|plane|curve|maximum|minimum|vert\w+|corners?|segments?"
    r"|through|slid\w+|undefined|map|uniqueness|blow\w*|chart|nash|payoffs?"
)
TENTATIVE = _words("candidates?")
OPTIMUM = _words(r"(?:mini|maxi|opti|extre)m(?:i[sz]\w+|a)|hessian|lagrang\w+")
OF_A_FUNCTION = re.compile(
    r"(?i)(?:critical|stationary) points?\s+of\s+(?:\ufffc|the (?:\w+ )?(?:function|potential))"
    r"|(?:function|conic|cubic|surface|potential)\b[^,;]*\b(?:critical|stationary|singular) point"
)
CHANGED_SYSTEM = _words(
    r"(?:revers\w+|backwards?) (?:(?:the|of|in|direction) ){0,3}time|time (?:is )?revers\w+"
    r"|(?:adding|including|incorporating) (?!(?:the |these |both |two )*(?:equations|them|up)\b)\w+"
    r"|translat\w+|shift\w*|in (?:\w+ ){1,2}(?:coordinates|variables|units)|in proportions"
    r"|in the limit|for (?:very |sufficiently )?(?:large|small)|neglect\w*|(?:leading|first) order"
    r"|backwards? flow|(?<!non\W)delayed|wave\W?numbers?"
    r"|(?:first|each|spatial|fourier|\w*th) modes?"
)
TO_ORIGIN = _words(r"(?:mov|bring|translat|shift)\w*[^.]{0,80}\bto the origin")
OTHER_VALUES = _words(
    r"(?:in|de)creas\w+|rais\w+|ris(?:es?|ing)|lower(?:ed|ing)|reduc(?:ed|ing)|doubl(?:ed|ing)"
    r"|halv\w+|tripl(?:ed|ing)|twice|half|vary\w*|varie[sd]|tun(?:ed|ing)|adjust\w*|chang\w+"
    r"|shift\w*|instead|(?:second|third|other|another|next) (?:run|experiment|simulation|set|case)"
    r"|(?:at|beyond|past|above|below) the (?:\w+ ){0,2}(?:threshold|bifurcation|fold|onset)"
    r"|threshold is|per \w+|in units|hundreds|thousands|millions|per\W?cent|\w\s*=\s*\d+"
)
VALUE_IN_WORDS = _words(r"equals?|unity|one|zero|vanish\w*|negligible|absent|same|set\w*|scal\w+")
NORMALISED = _words(
    r"unity|units? of|normali[sz]\w+|loss of generality|(?:is|equals?|to) (?:one|zero)"
)
ALIKE = _words(r"equal|identical|same(?=\s+\w)|symmetric\w*|common")
CASE_IN_WORDS = _words(
    rf"without|absen\w+|with no|negligible|ignor\w+|un\w+ed|(?:\w+) case|unit|{ALIKE.pattern}"
)
OTHER_SYSTEM = _words(r"(?:his|her|their|another|different) (?:model|system)")
NEW_EXAMPLE = _words(
    r"examples?|exercises?|(?:another|second|next) (?:system|model|equation|problem)"
    r"|consider(?! (?:now |next |first )?(?:the )?(?:\w+ )?(?:point|origin|equilibri\w+|state))"
)
OPERATION = _words(
    r"(?:signs?|numerators?|denominators?|(?<!linear\s)parts?|sum|product|ratio|quotient|difference|squares?"
    r"|square root|modul(?:us|i)|absolute values?|magnitudes?|negatives?|opposite|inverses?"
    r"|reciprocals?|derivatives?|multiple|mean|average|limit|logarithm|powers?) of"
    r"|(?:half|twice|minus|times) (?:of )?(?:the|its)"
)
JACOBIAN = _words(
    r"jacobi\w*|(?:variational|community|stability|state) matri\w+|lineari[sz]\w+|linear part"
)
OTHER_MATRIX = _words(
    r"jordan|(?:normal|canonical|diagonal) form|transform\w*|change of|inverse|transpos\w+|adjoint"
    r"|hessian|next generation|compound|diffusion|sign (?:pattern|structure)|similar|conjugate"
    r"|\w*vectors?(?! field)|basis|derivative of|diffeomorphism|up to|multipl\w+"
    r"|(?:fundamental|monodromy|lyapunov|rotation|covariance|transition|identity) matri\w+"
)
TRACE, DETERMINANT = _words("traces?"), _words("determinants?")
CHARACTERISTIC = _words(r"(?:characteristic|eigenvalue|secular) (?:equation|polynomial)s?")
EIGENVALUE = _words(r"eigen\s?values?|characteristic roots?")
ROOTS = _words("roots?|solutions?")
ORIGIN = _words("origin")
ANY_POINT = _words(r"(?:any|arbitrary|general|generic|each|every|a) (?:\w+ )?point")
CONDITION = _words(
    r"if|iff|when|whenever|provided|suppos\w+|assum\w+|case|conditions?|requir\w+|solv\w+|satisf\w+"
    r"|setting|equating|impos\w+|must|such that|intersect\w*|roots?|solutions?|threshold"
    r"|\w*clines?|unless|constraints?"
)
APPROXIMATION = _words(
    r"approximat\w+|neglect\w*|ignor\w+|leading|first order|second order|truncat\w+|taylor|series"
    r"|limit|asymptotic(?:s|ally(?! (?:un)?stable))?|up to|modulo|dropping"
    r"|(?:for|when|if|as|since|because|assuming|is|are) (?:[\w\ufffc]+ ){0,2}(?:small|large)"
)
DISOWNED = _words(
    r"wrong\w*|incorrect\w*|erroneous\w*|mistak\w+|misprint\w*|typo|false|erratum|contradiction"
    r"|(?<!the\s)(?<!our\s)(?<!oth\s)(?<!ese\s)(?<!all\s)claims|(?<!as\s)claimed|absurd|impossible"
)
CONSEQUENCE = _words(
    r"then|hence|thus|therefore|so that|giv(?:es?|ing)|yield\w*|impl(?:y|ies)|gets?|obtains?|finds?"
    r"|ha(?:ve|s)|for which|these values"
)
WHERE = _words("where|with|here|in which|denot\\w+|being")
DEFINING = _words(r"where|with|let|set|put|defin\w+|denot\w+|now|tak\w+|choos\w+|for")
SUBSTITUTION = _words(
    r"substitut\w+|using|eliminat\w+|if|when|case|setting|letting|rescal\w+|for(?=\s*\ufffc)|\w\s*=\s*\w+"
)
IFF = _words("iff|if and only if|(?:exactly|precisely) when|necessary and sufficient")
TRACE_ZERO = _words(
    r"hopf|bautin|bogdanov|takens|cusp|nilpotent|imaginary|weak focus"
    r"|(?:zero|vanishing) trace|trace (?:\w+ ){0,2}(?:zero|vanishes)"
)
DETERMINANT_ZERO = _words(
    r"saddle node|fold|transcritical|pitchfork|bogdanov|takens|cusp|nilpotent|degenerate|collid\w+"
    r"|coalesc\w+|collaps\w+|coincid\w+|merge\w*|double|zero eigenvalues?|non\W?hyperbolic"
)

_FILLER = _words(
    r"is|are|be|given|by|at|and|its|it|the|a|an|of|this|that|these|system|model|equations?|matrix"
    r"|jacobian|points?|namely|respectively|then|thus|therefore|now|has|have|reads?|equals?|to|as"
    r"|follows|becomes?|takes?|form|located|evaluated|there|here|simply|easily|found|computed"
    r"|equilibri\w+|state|steady|trivial|interior|positive|boundary|axial|coexistence|endemic|free"
    r"|predator|prey|disease|origin|trace|determinant|associated|corresponding|unique|eq|i|e|so"
    r"|two|both|real|negative|second|other|first|which|for|extinction|only|always|exists?"
    r"|diagonal|entries|elements|just|clearly|obviously|precisely|exactly|equal|obtained|written"
    r"|can|following|below|variational|community|lineari[sz]\w+|we|get|find|obtain|also|again"
    r"|turns?|out|comes?|seen|shown|readily|reduces?|simplif(?:y|ies)|calculated|expressed"
    r"|factor(?:s|i[sz]es)"
)
# What stands between a noun and its verb: "of the variational matrix at E".
_PHRASE = re.compile(
    r"\s*(?:of|at|for|about|around|associated|corresponding|evaluated)\b[-\w\s\ufffc()]{0,80}?"
    r"\b(?=is\b|are\b|equals?\b|reads?\b)"
)
_OTHER_SUBJECT = _words(
    r"and|but|that|which|so|then|while|shows?|impl\w+|means?|determines?|maps?|reduced|delay\w*"
    r"|discret\w+|blocks?|\w+matrix|operator|minor|respect|modified|perturbed|scaled"
)
_CONNECTIVE = _words(
    r"hence|whence|or|with|we|gives?|giving|yields?|yielding|get|find|obtain|see|clearly|solving"
    r"|consequently|implies"
)
_NEW_CLAUSE = re.compile(r";|,\s*(?:and|so|hence|thus|while|whence)\b")
_OPENS_LIST = re.compile(r"(?:\s+of\s+(?:\S+\s+){1,4}?)?\s*(?:are\b|:|,\s*namely\b)")
_RELATES = _words(
    r"on|in|to|from|between|above|below|left|right|than|with\w*|beyond|inside|outside|by|where"
)
_ROUTINE = _words(
    r"(?:evaluat|substitut|comput|calculat|differentiat|simplif|insert|plugg|deriv|linear)\w*"
    r"|direct\w*|simple|straightforward|easy|short|routine|some|algebra|shows?|that|into|in|from"
    r"|using|use|by|since|because|when|if|one|has|leads?|arrives?|reads?|about|around|near|on"
    r"|general|arbitrary|any|above|our|next|finally|similarly|moreover|note|recall|values?|notation"
    r"|choices?|parameters?|definitions?|relations?|identities|conditions?|data|numbers|set|proof"
    r"|vector field|right hand sides?|let|consider|us|takes?|taken|triangular|upper|lower|help|aid"
)
_ORDINARY = _words(
    r"resulting|relevant|required|respective|remaining|same|full|complete|whole|single|third|last"
    r"|constant|symbolic|numerical|exact|explicit|quadratic|complex|conjugate|imaginary|pure\w*"
    r"|dominant|leading|largest|larger|smaller|transvers\w+|tangential|non\W?zero|zero|double|stable"
    r"|unstable|local|usual|standard|radial|invasion|critical|repeated|distinct|fast|slow|vanishing"
)
_QUALIFIED = re.compile(
    r"(?i)\b(?:the|an?|its)\s+([a-z-]+)\s+(?:jacobi|characteristic|eigen\s?value|trace|determinant)"
)
_PRONOUN = re.compile(r"\s*(?:At|For)\s+\ufffc[\s,]*(it|they)\s+(?:is|are)\b(?:[\s,\ufffc]|and)*")
_SCENE = re.compile(r"\s*(?:With|Under|After)\s([^,\ufffc⟦]*),")
_OBJECT = re.compile(r"(?i)([\w-]+)\s+(?:of|for|to|from)\s+(?:[\w-]+\s+){0,3}$")
_ASPECT = _words(
    r"coordinates?|components?|locations?|positions?|expressions?|formula[es]?|densities|one|two"
    r"|list|sets?|pair|solv\w+|rest|first|second|other|last"
)
_REFERENCE = re.compile(r"⟦([^⟧]*)⟧")


def governs(cue: re.Pattern[str], before: str) -> bool:
    """Whether the formula is what the cue's noun is said to be, with only filler between.

    >>> governs(TRACE, "The trace of the matrix is"), governs(TRACE, "The trace vanishes if")
    (True, False)
    >>> governs(TRACE, "The trace of the community matrix about the upper branch is")
    True
    """
    matches = list(cue.finditer(before))
    if not matches:
        return False
    clauses = list(_NEW_CLAUSE.finditer(before, 0, matches[-1].end()))
    if OPERATION.search(before, clauses[-1].start() if clauses else 0):
        return False
    rest = _REFERENCE.sub("", before[matches[-1].end() :])
    phrase = _PHRASE.match(rest)
    if phrase and not any(c.search(phrase[0]) for c in (CONDITION, OTHER_MATRIX, _OTHER_SUBJECT)):
        rest = rest[phrase.end() :]
    return not re.search(r"[A-Za-z]", _FILLER.sub("", rest))


def lists(cue: re.Pattern[str], before: str) -> bool:
    """Whether the formula is an item in a list of what the cue's noun names.

    >>> [lists(EQUILIBRIUM, f"The steady states are {words}") for words in ("washout,", "on")]
    [True, False]
    """
    opening = next((m for m in cue.finditer(before) if _OPENS_LIST.match(before, m.end())), None)
    return opening is not None and not _RELATES.search(before, opening.end())


def is_routine(words: str) -> bool:
    """Whether these words speak only of carrying out a calculation."""
    return merely_continues(_ROUTINE.sub("", _REFERENCE.sub("", words)))


def qualifier(before: str) -> str:
    """The unusual adjective of "the desired characteristic polynomial", if there is one."""
    words = _QUALIFIED.findall(before)[-1:]
    return next((word for word in words if not is_routine(_ORDINARY.sub("", word))), "")


def sets_a_scene(before: str) -> bool:
    """As in "With harvesting of the prey, ...", and unlike "With these values, ..."."""
    opening = _SCENE.match(before)
    return opening is not None and not is_routine(opening[1])


def is_about_it(cue: re.Pattern[str], before: str) -> bool:
    """Whether the subject is something else, as in "the displacement from equilibrium is"."""
    for last in list(cue.finditer(before))[-1:]:
        head = _OBJECT.search(before[max(last.start() - 80, 0) : last.start()])
        if head and re.fullmatch(r"\s*(?:is|are)\s*", before[last.end() :]):
            return not _ASPECT.fullmatch(head[1])
    return False


def merely_continues(words: str) -> bool:
    """Whether these words only lead from one formula to the next, and name nothing."""
    return not re.search(r"[A-Za-z]", _FILLER.sub("", _CONNECTIVE.sub("", words)))


def is_called(cue: re.Pattern[str], after: str) -> bool:
    """Whether the words that follow say "is an ..." of the formula."""
    start = re.match(r"(?:\W|and)*(?:is|are)\s+(?:[\w-]+\s+){0,4}?", after)
    found = cue.search(after, 0, 120) if start else None
    return found is not None and not re.search(r"[A-Za-z]", _FILLER.sub("", after[: found.start()]))


def ends_by_calling(after: str) -> bool:
    """Whether a sentence goes on "..., where ..., are equilibria"."""
    verb = re.search(r",\s*(?:is|are)\b", after)
    return verb is not None and is_called(EQUILIBRIUM, after[verb.start() :])


def with_nouns(before: str, earlier: str) -> str:
    """With what the earlier sentence spoke of in place of the pronoun of "At E they are"."""
    pronoun = _PRONOUN.fullmatch(before)
    cues = [
        m for cue in (EIGENVALUE, CHARACTERISTIC, TRACE, DETERMINANT) for m in cue.finditer(earlier)
    ]
    if pronoun is None or len(cues) != 1:
        return before
    return f"{before[: pronoun.start(1)]}the {cues[0][0]}{before[pronoun.end(1) :]}"


def references(text: str) -> list[str]:
    """The labels that a stretch of prose refers to, the last first."""
    labels = [label.strip() for group in _REFERENCE.findall(text) for label in group.split(",")]
    return [*reversed(labels), *reversed(re.findall(r"\((\d+(?:\.\d+)*)\)", text))]
