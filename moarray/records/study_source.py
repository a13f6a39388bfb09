"""What a results folder records about the study that wrote it, so that it can be packed."""

from pydantic import BaseModel, Field


class StudySource(BaseModel):
    """How to repeat a study, and the user's files that were used to plan it.

    All paths are absolute, and as they were when the study ran.

    Attributes:
        file: The study file. For a dict of keys, where such a file would be.
        bundled_name: The study's name, if it is installed and needs no file.
        text: The TOML text that repeats the study, or None if `not_repeatable` says why not.
        arguments: The options of `moarray run` that repeat it.
        not_repeatable: What a study file cannot name, such as a class from a notebook.
        folder: The folder to which the study's paths are relative.
        working_folder: The current folder.
        results_folder: The results folder.
        files: The digest of each plugin file and data file. Runs record the files that they read.
        packages: The top-level modules of installed plugins and of the imports of plugin files.
        pairs: The labels of the problem and the algorithm of each cell.
    """

    file: str
    bundled_name: str | None = None
    text: str | None = None
    arguments: list[str] = Field(default_factory=list)
    not_repeatable: list[str] = Field(default_factory=list)
    folder: str
    working_folder: str
    results_folder: str = ""
    files: dict[str, str] = Field(default_factory=dict)
    packages: list[str] = Field(default_factory=list)
    pairs: list[tuple[str, str]] = Field(default_factory=list)
