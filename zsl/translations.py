"""Merges the catalogues of each language, one per subject, into the file that Django loads."""

import os
from pathlib import Path

PLURAL_FORMS = {
    "pl": "nplurals=4; plural=(n==1 ? 0 : (n%10>=2 && n%10<=4) && (n%100<12 || n%100>14) ? 1 : "
    "n!=1 && (n%10>=0 && n%10<=1) || (n%10>=5 && n%10<=9) || (n%100>=12 && n%100<=14) ? 2 : 3);"
}


def compile_catalogues(locale: Path) -> None:
    """Compile whatever is stale. A wheel ships only the compiled files, so there this does nothing."""
    for language, plural_forms in PLURAL_FORMS.items():
        sources = sorted((locale / language).glob("*.po"))
        target = locale / language / "LC_MESSAGES" / "django.mo"
        built = target.stat().st_mtime if target.exists() else 0
        if all(source.stat().st_mtime < built for source in sources):
            continue
        import polib

        merged = polib.POFile()
        merged.metadata = {"Content-Type": "text/plain; charset=UTF-8", "Plural-Forms": plural_forms}
        entries = {(e.msgctxt, e.msgid): e for source in sources for e in polib.pofile(str(source), encoding="utf-8")}
        merged.extend(entries.values())
        target.parent.mkdir(exist_ok=True)
        draft = target.with_name(f"{os.getpid()}.mo")
        merged.save_as_mofile(str(draft))
        draft.replace(target)
