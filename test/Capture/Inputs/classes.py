"""Fails for a class of Clang's statements or types that a dump lacks, unless
it is accounted for here.

    classes.py CLANG_HEADERS AST_DUMP
"""

import re
import sys
from pathlib import Path

OF_OTHER_LANGUAGES = re.compile(
    r"CXX|ObjC|CUDA|SYCL|HLSL|Coro|Co(await|yield|return)|Dependent|Subst|"
    r"Unresolved|Concept|Requires|Lambda|UserDefined|MSProperty|MSDependent|"
    r"\w*(Pack|Template|Reference)|Array(Init|TypeTrait|Parameter)|AsType|"
    r"ExpressionTrait|MaterializeTemporary|BuiltinBitCast|GNUNull|ParenList|"
    r"Decltype|Using|UnaryTransform|MemberPointer|Pipe|Injected")
OTHERS = {
    "a unit with errors is not captured": "RecoveryExpr TypoExpr",
    "it names nothing": "FixedPointLiteral EmbedExpr OpenACCAsteriskSizeExpr "
                        "AutoType PredefinedSugarType",
    "it is captured as GCCAsmStmt is": "MSAsmStmt",
    "it is only a loop, and needs a flag": "OMPCanonicalLoop",
    "it is in the written form of a list alone": "DesignatedInitExpr",
    "it is opaque, as AtomicExpr is": "PseudoObjectExpr OMPIteratorExpr "
                                      "MatrixSingleSubscriptExpr",
    "it is opaque, as SEHTryStmt is": "DeferStmt",
    "it is sugar, as AttributedType is": "AdjustedType BTFTagAttributedType "
                                         "CountAttributedType",
}
# One rule captures all that derive from these.
FAMILIES = {"OMPExecutableDirective", "OpenACCConstructStmt"}


def classes(listing, suffix):
    """Each class with its base, and the names of the abstract ones."""
    bases, abstract = {}, set()
    for line in listing.read_text().splitlines():
        if found := re.fullmatch(r"([A-Z_(]+)\((\w+), (\w+)\)+", line):
            bases[found[2] + suffix] = found[3]
            if found[1].startswith("ABSTRACT"):
                abstract.add(found[2] + suffix)
    return bases, abstract


def is_in_family(name, bases):
    return name in FAMILIES or (name in bases
                                and is_in_family(bases[name], bases))


headers = Path(sys.argv[1]) / "clang" / "AST"
known = set(re.findall(r"-(\w+) 0x", Path(sys.argv[2]).read_text()))
known.update(" ".join(OTHERS.values()).split())
forgotten = []
for listing, suffix in ("StmtNodes.inc", ""), ("TypeNodes.inc", "Type"):
    bases, abstract = classes(headers / listing, suffix)
    assert len(bases) > 40, f"cannot read {listing}"
    forgotten += [name for name in bases.keys() - abstract - known
                  if not OF_OTHER_LANGUAGES.match(name)
                  and not is_in_family(name, bases)]
if forgotten:
    sys.exit("no test has " + ", ".join(sorted(forgotten)))
