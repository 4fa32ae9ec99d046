"""The English words that say what a formula is, or cast doubt on it."""

from __future__ import annotations

import re


def any_of(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b".replace(" ", r"[-\s]+"), re.IGNORECASE)


EQUILIBRIUM = any_of(
    r"equilibri\w+|steady states?|(?:fixed|critical|singular|stationary|rest) (?:points?|states?)"
    r"|singularit\w+|stationary solutions?|DFE|operating points?"
    r"|(?:coexistence|endemic|extinction|(?:disease|predator|prey) (?:free|only))"
    r" (?:points?|states?)"
)
STATE = any_of(r"states?")
NO_EQUILIBRIUM = any_of(
    r"(?:final|target|desired|reference|current|perturbed|observed|any|a) states?|"
    r"not|no|never|cannot|neither|initial\w*|start\w*|intervals?|\w*vectors?(?! field)"
    r"|translat\w+|shift\w*|mov\w+|bring\w*|infinit\w+|pseudo\w*|virtual|tangen\w+|near|close|approximat\w+"
    r"|plane|curve|maximum|minimum|vertex|vertices|corners?|segments?"
    r"|through|slid\w+|undefined|map|uniqueness|blow\w*|chart|nash|payoffs?"
    r"|bionomic|optimal"
)
TENTATIVE = any_of("candidates?")
OPTIMUM = any_of(r"(?:mini|maxi|opti|extre)m(?:i[sz]\w+|a)|hessian|lagrang\w+")
OF_A_FUNCTION = re.compile(
    r"(?i)(?:critical|stationary) points?\s+of\s+(?:\ufffc|the (?:\w+ )?(?:function|potential))"
    r"|(?:function|conic|cubic|surface|potential)\b[^,;]*\b(?:critical|stationary|singular) point"
)
CHANGED_SYSTEM = any_of(
    r"(?:revers\w+|backwards?) (?:(?:the|of|in|direction) ){0,3}time|time (?:is )?revers\w+"
    r"|(?:adding|including|incorporating) (?!(?:the |these |both |two )*(?:equations|them|up)\b)\w+"
    r"|translat\w+|shift\w*|in (?:\w+ ){1,2}(?:coordinates|variables|units)|in proportions"
    r"|in the limit|for (?:very |sufficiently )?(?:large|small)|neglect\w*|(?:leading|first) order"
    r"|backwards? flow|(?<!non\W)delayed|wave\W?numbers?"
    r"|(?:first|each|spatial|fourier|\w*th) modes?"
    r"|(?:slow|fast) time|(?:second|other|another) chart"
)
TO_ORIGIN = any_of(r"(?:mov|bring|translat|shift)\w*[^.]{0,80}\bto the origin")
OTHER_VALUES = any_of(
    r"(?:in|de)creas\w+|rais\w+|ris(?:es?|ing)|lower(?:ed|ing)|reduc(?:ed|ing)|doubl(?:ed|ing)"
    r"|halv\w+|tripl(?:ed|ing)|twice|half|vary\w*|varie[sd]|tun(?:ed|ing)|adjust\w*|chang\w+"
    r"|shift\w*|instead|(?:second|third|other|another|next) (?:run|experiment|simulation|set|case)"
    r"|(?:at|beyond|past|above|below) the (?:\w+ ){0,2}(?:threshold|bifurcation|fold|onset)"
    r"|without|absence|stopp\w+|removed|threshold is|per \w+|in units"
    r"|hundreds|thousands|millions|per\W?cent|\w\s*=\s*\d+"
)
# These reach past their sentence: the first up to the next system, the others to the section's end.
RESCALED = any_of(r"in units of|normali[sz]\w+|loss of generality")
REPLACED = re.compile(r"(?i)\breplac(?:e|ing)\s+(?=\ufffc)")
OTHER_DYNAMICS = any_of(
    r"(?:the|a|following) map(?:ping)?|discret\w+ (?:\w+ )?(?:model|system|version)"
)
VARIANT = any_of(
    r"we (?:now )?(?:add|let|include|incorporate)|harvested|diffus\w+|travell?ing|chart|controlled"
    r"|feedback|infinity|discussion"
)
VALUE_IN_WORDS = any_of(r"equals?|unity|one|zero|vanish\w*|negligible|absent|same|set\w*|scal\w+")
NORMALISED = any_of(
    r"unity|units? of|normali[sz]\w+|loss of generality|(?:is|equals?|to) (?:one|zero)"
)
ALIKE = any_of(r"equal|identical|same(?=\s+\w)|symmetric\w*|common")
CASE_IN_WORDS = any_of(
    rf"without|absen\w+|with no|negligible|ignor\w+|un\w+ed|(?:\w+) case|unit|{ALIKE.pattern}"
)
OTHER_SYSTEM = any_of(r"(?:his|her|their|another|different) (?:model|system)")
NEW_EXAMPLE = any_of(
    r"examples?|exercises?|(?:another|second|next) (?:system|model|equation|problem)"
    r"|consider(?! (?:now |next |first )?(?:the )?(?:\w+ )?(?:point|origin|equilibri\w+|state))"
)
OPERATION = any_of(
    r"(?:signs?|numerators?|denominators?|(?<!linear\s)parts?|sum|product|ratio|quotient|difference|squares?"
    r"|square root|modul(?:us|i)|absolute values?|magnitudes?|negatives?|opposite|inverses?"
    r"|reciprocals?|derivatives?|multiple|mean|average|limit|logarithm|powers?) of"
    r"|(?:half|twice|minus|times) (?:of )?(?:the|its)"
)
JACOBIAN = any_of(
    r"jacobi\w*|(?:variational|community|stability|state) matri\w+|lineari[sz]\w+|linear part"
)
OTHER_MATRIX = any_of(
    r"jordan|(?:normal|canonical|diagonal) form|transform\w*|change of|inverse|transpos\w+|adjoint"
    r"|hessian|next generation|compound|diffusion|sign (?:pattern|structure)|similar|conjugate"
    r"|\w*vectors?(?! field)|basis|derivative of|diffeomorphism|up to|multipl\w+"
    r"|(?:fundamental|monodromy|lyapunov|rotation|covariance|transition|identity) matri\w+"
)
TRACE, DETERMINANT = any_of("traces?"), any_of("determinants?")
CHARACTERISTIC = any_of(r"(?:characteristic|eigenvalue|secular) (?:equation|polynomial)s?")
EIGENVALUE = any_of(r"eigen\s?values?|characteristic roots?")
ROOTS = any_of("roots?|solutions?")
ORIGIN = any_of("origin")
ANY_POINT = any_of(r"(?:any|arbitrary|general|generic|each|every|a) (?:\w+ )?point")
CONDITION = any_of(
    r"if|iff|when|whenever|provided|suppos\w+|assum\w+|case|conditions?|requir\w+|solv\w+|satisf\w+"
    r"|setting|equating|impos\w+|must|such that|intersect\w*|roots?|solutions?|threshold"
    r"|\w*clines?|curves?|unless|constraints?"
)
APPROXIMATION = any_of(
    r"approximat\w+|neglect\w*|ignor\w+|leading|first order|second order|truncat\w+|taylor|series"
    r"|limit|asymptotic(?:s|ally(?! (?:un)?stable))?|up to|modulo|dropping"
    r"|(?:for|when|if|as|since|because|assuming|is|are) (?:[\w\ufffc]+ ){0,2}(?:small|large)"
)
DISOWNED = any_of(
    r"wrong\w*|incorrect\w*|erroneous\w*|mistak\w+|misprint\w*|typo|false|erratum|contradiction"
    r"|(?<!the\s)(?<!our\s)(?<!oth\s)(?<!ese\s)(?<!all\s)claims|(?<!as\s)claimed|absurd|impossible"
)
CONSEQUENCE = any_of(
    r"then|hence|thus|therefore|so that|giv(?:es?|ing)|yield\w*|impl(?:y|ies)|gets?|obtains?|finds?"
    r"|ha(?:ve|s)|for which|these values"
)
WHERE = any_of("where|with|here|in which|denot\\w+|being")
DEFINING = any_of(r"where|with|let|set|put|defin\w+|denot\w+|now|tak\w+|choos\w+|for")
SUBSTITUTION = any_of(
    r"substitut\w+|using|eliminat\w+|if|when|case|setting|letting|rescal\w+|for(?=\s*\ufffc)|\w\s*=\s*\w+"
)
IFF = any_of("iff|if and only if|(?:exactly|precisely) when|necessary and sufficient")
TRACE_ZERO = any_of(
    r"hopf|bautin|bogdanov|takens|cusp|nilpotent|imaginary|weak focus"
    r"|(?:zero|vanishing) trace|trace (?:\w+ ){0,2}(?:zero|vanishes)"
)
DETERMINANT_ZERO = any_of(
    r"saddle node|fold|transcritical|pitchfork|bogdanov|takens|cusp|nilpotent|degenerate|collid\w+"
    r"|coalesc\w+|collaps\w+|coincid\w+|merge\w*|double|zero eigenvalues?|non\W?hyperbolic"
)
