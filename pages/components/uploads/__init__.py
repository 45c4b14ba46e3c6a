"""Visitors' files: keeping them, reading them, and asking whatever a reader must be told."""

from .reading import UnreadError, read_upload
from .slots import TABLES, AwaitingError, data_file, keep_file, kept_files, upload

__all__ = ["TABLES", "AwaitingError", "UnreadError", "data_file", "keep_file", "kept_files", "read_upload", "upload"]
