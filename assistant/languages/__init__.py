"""The translations, one .po file each, and the choice between them."""
