"""How the words of a sentence stand to its formula."""

from __future__ import annotations

import re

from cas.audit.reading.wording import (
    CHARACTERISTIC,
    CONDITION,
    DETERMINANT,
    EIGENVALUE,
    EQUILIBRIUM,
    OPERATION,
    OTHER_MATRIX,
    TRACE,
    any_of,
)

_FILLER = any_of(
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
_OTHER_SUBJECT = any_of(
    r"and|but|that|which|so|then|while|shows?|impl\w+|means?|determines?|maps?|reduced|delay\w*"
    r"|discret\w+|blocks?|\w+matrix|operator|minor|respect|modified|perturbed|scaled"
)
_CONNECTIVE = any_of(
    r"hence|whence|or|with|we|gives?|giving|yields?|yielding|get|find|obtain|see|clearly|solving"
    r"|consequently|implies"
)
_NEW_CLAUSE = re.compile(r";|,\s*(?:and|so|hence|thus|while|whence)\b")
_OPENS_LIST = re.compile(r"(?:\s+of\s+(?:\S+\s+){1,4}?)?\s*(?:are\b|:|,\s*namely\b)")
_RELATES = any_of(
    r"on|in|to|from|between|above|below|left|right|than|with\w*|beyond|inside|outside|by|where"
)
_ROUTINE = any_of(
    r"(?:evaluat|substitut|comput|calculat|differentiat|simplif|insert|plugg|deriv|linear)\w*"
    r"|direct\w*|simple|straightforward|easy|short|routine|some|algebra|shows?|that|into|in|from"
    r"|using|use|by|since|because|when|if|one|has|leads?|arrives?|reads?|about|around|near|on"
    r"|general|arbitrary|any|above|our|next|finally|similarly|moreover|note|recall|values?|notation"
    r"|choices?|parameters?|definitions?|relations?|identities|conditions?|data|numbers|set|proof"
    r"|vector field|right hand sides?|let|consider|us|takes?|taken|triangular|upper|lower|help|aid"
)
_ORDINARY = any_of(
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
_ASPECT = any_of(
    r"coordinates?|components?|locations?|positions?|expressions?|formula[es]?|densities|one|two"
    r"|entries|elements|form|values?|list|sets?|pair|solv\w+|rest|first|second|other|last"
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


def is_an_object(cue: re.Pattern[str], before: str) -> bool:
    """Whether the cue is not the subject, as in "the displacement from equilibrium is"."""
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
    start = re.match(r"(?:\W|and)*(?:is|are|be)\s+(?:[\w-]+\s+){0,4}?", after)
    found = cue.search(after, 0, 120) if start else None
    return found is not None and not re.search(r"[A-Za-z]", _FILLER.sub("", after[: found.start()]))


def ends_by_calling(after: str) -> bool:
    """Whether a sentence goes on "..., where ..., are equilibria"."""
    verb = re.search(r",\s*(?:is|are)\b", after)
    return verb is not None and is_called(EQUILIBRIUM, after[verb.start() :])


def with_nouns(before: str, earlier: str) -> str:
    """With what the earlier sentence spoke of in place of the pronoun of "At E they are"."""
    pronoun = _PRONOUN.fullmatch(before)
    nouns = (EIGENVALUE, CHARACTERISTIC, TRACE, DETERMINANT)
    cues = [cue for noun in nouns for cue in noun.finditer(earlier)]
    if pronoun is None or len(cues) != 1:
        return before
    return f"{before[: pronoun.start(1)]}the {cues[0][0]}{before[pronoun.end(1) :]}"


def references(text: str) -> list[str]:
    """The labels that a stretch of prose refers to, the last first."""
    labels = [label.strip() for group in _REFERENCE.findall(text) for label in group.split(",")]
    return [*reversed(labels), *reversed(re.findall(r"\((\d+(?:\.\d+)*)\)", text))]
