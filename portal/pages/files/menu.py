from portal.pages.kit import MenuItem, Section
from transport.actors import EVERYONE

MENU = [
    MenuItem("Files", "files:list", EVERYONE, Section.DATA, 10),
    MenuItem("Upload", "files:upload", EVERYONE, Section.DATA, 11, under="files:list"),
    MenuItem("Templates", "files:templates", EVERYONE, Section.DATA, 12, under="files:list"),
    MenuItem("Exports", "files:exports", EVERYONE, Section.DATA, 13, under="files:list"),
]
